#include "daemon/dsp/output/quantizer.hpp"

#include <doctest/doctest.h>

#include <cmath>
#include <limits>
#include <string>
#include <vector>

#include "tests/support/signals.hpp"

using namespace octavo;
using dsp::ShapingFilter;

namespace {

constexpr double kRate = 48000;

struct Result {
    std::vector<float> samples;
    std::size_t clipped = 0;
};

Result quantized(std::vector<float> signal, const dsp::QuantizerSpec& spec,
                 std::size_t block = 128) {
    dsp::Quantizer quantizer(kRate, 1, spec);
    float* channel = signal.data();
    std::size_t clipped = 0;
    for (std::size_t at = 0; at < signal.size(); at += block)
        clipped += quantizer.process({&channel, 1, std::min(block, signal.size() - at), at});
    return {signal, clipped};
}

double shapeDb(const ShapingFilter& filter, double hz, double rate) {
    const auto at = [&](const std::vector<double>& taps) {
        return std::abs(test::responseAt(std::vector<float>(taps.begin(), taps.end()), hz, rate));
    };
    return test::toDb(at(filter.b) / at(filter.a));
}

bool refusedAs(const ShapingFilter& filter, const std::string& cause, int bits = 16) {
    return dsp::whyUnusable(filter, bits).value_or("").find(cause) != std::string::npos;
}

}  // namespace

TEST_CASE("the quantizer leaves whole words in range, whatever comes in") {
    auto signal = test::noise(2000, 1, 1.2F);
    signal[10] = std::numeric_limits<float>::max();
    signal[20] = -std::numeric_limits<float>::infinity();
    signal[30] = std::numeric_limits<float>::quiet_NaN();
    for (int bits = 8; bits <= 24; ++bits) {
        const double scale = std::exp2(bits - 1);
        const auto out = quantized(signal, {bits, true, ShapingFilter::ath(kRate)}).samples;
        CHECK(std::all_of(out.begin(), out.end(), [scale](double x) {
            return x * scale == std::round(x * scale) && x >= -1 && x < 1;
        }));
        CHECK(out[10] == 1 - 1 / scale);
        CHECK(out[20] == -1);
    }
}

TEST_CASE("without dither the quantizer rounds to the nearest word and counts what it clips") {
    const auto result = quantized({0.5F, 1.4F / 128, -1.6F / 128, -1, 1.5F, -2}, {8, false, {}});
    CHECK(result.samples ==
          std::vector<float>{0.5F, 1.0F / 128, -2.0F / 128, -1, 127.0F / 128, -1});
    CHECK(result.clipped == 2);
}

TEST_CASE("the quantizer's error has no bias and the same power at any level") {
    for (const float steps : {3.0F, 3.25F, 3.5F}) {
        const auto out = quantized(std::vector(100000, steps / 32768), {}).samples;
        double sum = 0;
        double power = 0;
        for (const double sample : out) {
            sum += sample * 32768 - steps;
            power += std::pow(sample * 32768 - steps, 2);
        }
        CHECK(std::abs(sum / 100000) < 0.006);
        CHECK(std::abs(power / 100000 - 0.25) < 0.005);
    }
}

TEST_CASE("the quantizer falls silent, wakes at once and ignores the block size") {
    auto signal = test::noise(20000, 2);
    std::fill(signal.begin(), signal.begin() + 100, 0.0F);
    std::fill(signal.begin() + 1000, signal.begin() + 15000, 1e-20F);
    const dsp::QuantizerSpec spec{16, true, ShapingFilter::second()};
    const auto out = quantized(signal, spec).samples;
    CHECK(test::peak(std::span(out).first(100)) == 0);
    CHECK(test::peak(std::span(out).subspan(5700, 100)) > 0);
    CHECK(test::peak(std::span(out).subspan(5800, 9200)) == 0);
    CHECK(test::largestDifference(out, signal) <= 6.0 / 32768);
    for (const std::size_t block : {1U, 999U}) CHECK(quantized(signal, spec, block).samples == out);
}

TEST_CASE("ath shaping is usable at every rate and quietest where the ear is keenest") {
    for (const double rate : {8000, 11025, 16000, 22050, 32000, 44100, 48000, 64000, 88200, 96000,
                              176400, 192000, 384000}) {
        CAPTURE(rate);
        const auto filter = ShapingFilter::ath(rate);
        CHECK(dsp::whyUnusable(filter, 8).value_or("") == "");
        CHECK(shapeDb(filter, 3500, rate) < (rate < 32000 ? -1.5 : rate < 64000 ? -12 : -20));
        if (rate >= 88200) CHECK(shapeDb(filter, 18000, rate) < 0);
    }
}

TEST_CASE("a custom shaping filter is refused with its cause") {
    CHECK(refusedAs({{2, -1}, {1}}, "not monic"));
    CHECK(refusedAs({{1}, {}}, "not monic"));
    CHECK(refusedAs({{1, -1}, {1, -1}}, "not stable"));
    CHECK(refusedAs({{1}, {1, -2.1, 0.5}}, "not stable"));
    CHECK(refusedAs({{1, -1.01}, {1}}, "not minimum-phase"));
    CHECK(refusedAs({{1, -3, 2}, {1}}, "not minimum-phase"));
    CHECK(refusedAs({{1, std::nan("")}, {1}}, "finite"));
    CHECK(refusedAs({std::vector(34, 1.0), {1}}, "the limit is 33"));
    CHECK(refusedAs({{1}, {1, -0.9999}}, "too loud", 8));
    CHECK_FALSE(dsp::whyUnusable({{1, -5, 10, -10, 5, -1}, {1}}, 16));
    CHECK_FALSE(dsp::whyUnusable({{1, -1.8, 1}, {1, 0.5}}, 16));
    CHECK_THROWS(dsp::Quantizer(kRate, 1, {16, true, {{1, -2}, {1}}}));
    CHECK_THROWS(dsp::Quantizer(kRate, 1, {25, true, {}}));
}
