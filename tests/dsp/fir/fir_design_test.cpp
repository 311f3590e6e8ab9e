#include <doctest/doctest.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

#include "daemon/dsp/fir/curve.hpp"
#include "daemon/dsp/fir/frequency_sampling.hpp"
#include "daemon/dsp/fir/minimax.hpp"
#include "tests/support/signals.hpp"

using namespace octavo::dsp;
using namespace octavo::test;

namespace {

constexpr std::array kPhases{CurvePhase::Minimum, CurvePhase::Linear};

double errorDb(const CurveFilter& curve, CurvePoint point, double rate) {
    return std::abs(toDb(std::abs(responseAt(curve.taps, point.hz, rate))) - point.db);
}

/// Shaped like AutoEq's: 127 points 5.6 % apart, rounded to whole Hz and to tenths of a dB.
std::vector<CurvePoint> headphoneCurve() {
    std::vector<CurvePoint> points;
    for (int i = 0; i < 127; ++i) {
        const double db = -6 + 4 * std::cos(i / 14.0) + 2 * std::sin(i * i / 300.0);
        points.push_back({std::floor(20 * std::pow(1.0563, i)), std::round(10 * db) / 10});
    }
    return points;
}

}  // namespace

TEST_CASE("frequency sampling with eight points delays by 3.5 samples") {
    const auto taps = linearPhaseTaps(std::vector<double>(5, 1), 8);
    REQUIRE(taps.size() == 8);
    for (const double bin : {0, 1, 2, 3}) {
        CHECK(std::abs(responseAt(taps, bin, 8)) == doctest::Approx(1));
    }
    CHECK(std::abs(responseAt(taps, 4, 8)) < 1e-7);
    for (const double bin : {0.3, 1.0, 2.5, 3.4}) {
        const double turned = std::arg(responseAt(taps, bin, 8) / responseAt(taps, bin + 0.01, 8));
        CHECK(turned / (2 * std::acos(-1) * 0.01 / 8) == doctest::Approx(3.5));
    }
}

TEST_CASE("frequency sampling meets each magnitude at an odd length") {
    const std::vector<double> magnitudes{1, 0.5, 0, 2, 0.25};
    const auto taps = linearPhaseTaps(magnitudes, 9);
    for (std::size_t k = 0; k < magnitudes.size(); ++k) {
        CHECK(std::abs(responseAt(taps, double(k), 9)) == doctest::Approx(magnitudes[k]));
    }
}

TEST_CASE("the cepstrum reflects zeros into the unit circle") {
    // (0.5 + z^-1)(1 - 0.25 z^-1) has the magnitude of (1 + 0.5 z^-1)(1 - 0.25 z^-1).
    const std::vector<float> mixed{0.5F, 0.875F, -0.25F};
    std::vector<double> magnitudes;
    for (int k = 0; k <= 64; ++k) magnitudes.push_back(std::abs(responseAt(mixed, k, 128)));
    std::vector<float> expected{1, 0.25F, -0.125F};
    expected.resize(128);
    CHECK(largestDifference(minimumPhaseTaps(magnitudes), expected) < 1e-6);
}

TEST_CASE("a minimax design ripples evenly, in the ratio asked for") {
    const auto design =
        designMinimax(31, std::array{Tolerance{0, 0.1, 1, 40, 40}, Tolerance{0.2, 0.5, 0, 60, 60}});
    const std::vector<float> taps(design.begin(), design.end());
    double pass = 0;
    double stop = 0;
    for (int i = 0; i <= 1000; ++i) {
        pass = std::max(pass, std::abs(std::abs(responseAt(taps, i * 0.0001, 1)) - 1));
        stop = std::max(stop, std::abs(responseAt(taps, 0.2 + i * 0.0003, 1)));
    }
    // scipy.signal.remez(31, [0, .1, .2, .5], [1, 0], weight=[1, 10], fs=1, grid_density=64)
    CHECK(toDb(pass) == doctest::Approx(-43.91).epsilon(0.001));
    CHECK(toDb(stop) == doctest::Approx(-43.91 - 20).epsilon(0.001));
}

TEST_CASE("a headphone curve is met within 0.1 dB from 30 Hz up, at every rate") {
    const auto points = headphoneCurve();
    for (const double rate : {8000, 44100, 48000, 88200, 96000, 176400, 192000, 384000}) {
        for (const CurvePhase phase : kPhases) {
            const CurveFilter curve = designCurve(points, rate, phase);
            for (const CurvePoint& point : points) {
                INFO(point.hz, " Hz at ", rate);
                if (point.hz >= 30 && point.hz < rate / 2) CHECK(errorDb(curve, point, rate) < 0.1);
            }
        }
    }
}

TEST_CASE("a curve is straight on a log axis between its points and holds beyond them") {
    const std::vector<CurvePoint> unsorted{{10000, -60}, {100, 0}, {1000, 60}, {40000, -48}};
    const std::vector<CurvePoint> gentle{{100, 6}, {1000, -6}};
    for (const CurvePhase phase : kPhases) {
        const CurveFilter wide = designCurve(unsorted, 48000, phase);
        CHECK(errorDb(wide, {std::sqrt(1e5), 30}, 48000) < 0.01);
        CHECK(errorDb(wide, {std::sqrt(1e7), 0}, 48000) < 0.01);
        CHECK(errorDb(wide, {20000, -54}, 48000) < 0.5);
        const CurveFilter held = designCurve(gentle, 48000, phase);
        CHECK(errorDb(held, {0, 6}, 48000) < 0.01);
        CHECK(errorDb(held, {24000, -6}, 48000) < 0.01);
    }
}

TEST_CASE("a curve takes thousands of points, 0 Hz and a step") {
    std::vector<CurvePoint> points;
    for (int hz = 0; hz < 24000; hz += 4) points.push_back({double(hz), 6 * std::sin(hz / 100.0)});
    const std::vector<CurvePoint> step{{1000, 0}, {1000, -40}};
    for (const CurvePhase phase : kPhases) {
        const CurveFilter dense = designCurve(points, 48000, phase);
        for (std::size_t i = 10; i < points.size(); i += 97) {
            CHECK(errorDb(dense, points[i], 48000) < 0.01);
        }
        const CurveFilter stepped = designCurve(step, 48000, phase);
        CHECK(errorDb(stepped, {800, 0}, 48000) < 0.1);
        CHECK(errorDb(stepped, {1250, -40}, 48000) < 0.5);
    }
}

TEST_CASE("a curve's length and latency do not depend on its points") {
    const std::vector<CurvePoint> single{{500, -20}};
    for (const std::size_t taps : {0, 1, 2, 3, 1000, 1001}) {
        for (const CurvePhase phase : kPhases) {
            INFO(taps);
            const CurveFilter shaped = designCurve(headphoneCurve(), 44100, phase, taps);
            const CurveFilter level = designCurve(single, 44100, phase, taps);
            CHECK(shaped.taps.size() == (taps == 0 ? curveLength(44100, phase) : taps));
            CHECK(shaped.latency == curveLatency(44100, phase, taps));
            CHECK(level.latency == shaped.latency);
            std::vector<float> expected(shaped.taps.size());
            expected[shaped.latency] = 0.1F;
            CHECK(level.taps == expected);
            if (phase == CurvePhase::Minimum) {
                CHECK(shaped.latency == 0);
            } else {
                const auto around = std::span(shaped.taps).first(2 * shaped.latency + 1);
                CHECK(std::equal(around.begin(), around.end(), around.rbegin()));
                CHECK(shaped.taps.size() - around.size() <= 1);
            }
        }
    }
}

TEST_CASE("a curve refuses what it cannot design") {
    const auto design = [](std::vector<CurvePoint> points, std::size_t taps = 0) {
        designCurve(points, 48000, CurvePhase::Minimum, taps);
    };
    const double nan = std::numeric_limits<double>::quiet_NaN();
    CHECK_THROWS_WITH(design({}), doctest::Contains("at least one point"));
    CHECK_THROWS_WITH(design({{-1, 0}}), doctest::Contains("frequencies"));
    CHECK_THROWS_WITH(design({{nan, 0}}), doctest::Contains("frequencies"));
    CHECK_THROWS_WITH(design({{100, nan}}), doctest::Contains("gains"));
    CHECK_THROWS_WITH(design({{100, 0}}, 5000000), doctest::Contains("4194304"));
}
