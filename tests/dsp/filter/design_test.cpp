#include <doctest/doctest.h>

#include <numbers>
#include <utility>

#include "daemon/dsp/filter/fault.hpp"
#include "daemon/dsp/filter/graphic.hpp"
#include "daemon/dsp/filter/response.hpp"
#include "tests/support/filter_rig.hpp"
#include "tests/support/signals.hpp"

namespace octavo::dsp {
namespace {

using namespace test;
using Complex = std::complex<double>;
using enum FilterType;

constexpr double kRate = 48000;
constexpr double kPi = std::numbers::pi;

Complex butterworth(Complex s, int order) {
    Complex response = 1;
    for (int pole = 0; pole < order; ++pole) {
        response /= s - std::polar(1.0, kPi * (2 * pole + order + 1) / (2 * order));
    }
    return response;
}

Complex zolzerBoost(const FilterSpec& spec, Complex s) {
    const double v = std::pow(10, std::abs(spec.gain) / 20);
    if (spec.type == Peak) return (s * s + v * s / spec.q + 1.0) / (s * s + s / spec.q + 1.0);
    if (spec.order == 1) return (s + v) / (s + 1.0);
    return (s * s + std::sqrt(2 * v) * s + v) / (s * s + std::sqrt(2) * s + 1.0);
}

/// The analog prototypes as the books print them. A high type is its low twin at 1/s.
Complex prototype(const FilterSpec& spec, double rate, double hz) {
    Complex s(0, std::tan(kPi * hz / rate) / std::tan(kPi * spec.freq / rate));
    if (spec.type == HighShelf || spec.type == HighPass) s = 1.0 / s;
    const double a = std::pow(10, spec.gain / 40);
    const Complex width = s / spec.q;
    const Complex ends = s * s + 1.0;
    if (spec.type == Gain) return a * a;
    if (spec.type == BandPass) return width / (ends + width);
    if (spec.type == BandStop) return ends / (ends + width);
    if (spec.type == AllPass) {
        return spec.order == 1 ? (1.0 - s) / (1.0 + s) : (ends - width) / (ends + width);
    }
    if (spec.type == LowPass || spec.type == HighPass) {
        if (spec.alignment == Alignment::Butterworth) {
            return spec.order == 2 ? 1.0 / (ends + width) : butterworth(s, spec.order);
        }
        const double sign = spec.order == 2 && spec.type == HighPass ? -1 : 1;
        return sign * std::pow(butterworth(s, spec.order / 2), 2);
    }
    if (spec.design == FilterDesign::Zolzer) {
        return spec.gain > 0 ? zolzerBoost(spec, s) : 1.0 / zolzerBoost(spec, s);
    }
    if (spec.type == Peak) return (ends + width * a) / (ends + width / a);
    if (spec.order == 1) return (s + a) / (s + 1 / a);
    return a * (s * s + std::sqrt(a) * width + a) / (a * s * s + std::sqrt(a) * width + 1.0);
}

double graphicDb(const std::vector<FilterSpec>& specs, double rate, double hz) {
    double db = 0;
    for (const auto& spec : specs)
        db += spec.enabled ? toDb(std::abs(prototype(spec, rate, hz))) : 0;
    return db;
}

TEST_CASE("filters measure as their prototypes, in magnitude and phase") {
    std::mt19937 random(1);
    double worst = 0;
    for (int trial = 0; trial < 200; ++trial) {
        const double rate = trial % 2 == 0 ? 48000 : 8000;
        FilterSpec spec = randomSpec(random, 10, 0.49 * rate, 100, 24);
        if (trial < 2) spec = {.freq = trial == 0 ? 23900.0 : 10.0, .gain = 12, .q = 100};
        const auto impulse = filtered(unitImpulse(filterRingSamples(spec, rate) + 1), {spec}, rate);
        for (const double hz :
             {spec.freq, spec.freq * 0.99, logUniform(random, 10, 0.499 * rate)}) {
            const Complex wanted = prototype(spec, rate, hz);
            INFO("trial ", trial, " at ", hz, " Hz");
            CHECK(std::abs(filterResponse(spec, rate, hz) - wanted) <
                  1e-9 * (1 + std::abs(wanted)));
            // Further down, the float samples of the impulse response are the limit.
            if (std::abs(wanted) < 1e-3) continue;
            const double error = std::abs(responseAt(impulse, hz, rate) / wanted - 1.0);
            CHECK(toDb(1 + error) < 0.01);
            worst = std::max(worst, error);
        }
    }
    MESSAGE("worst error ", toDb(1 + worst), " dB");
}

TEST_CASE("a raw biquad runs as its difference equation") {
    using Coefficients = std::array<double, 6>;
    const auto input = noise(2000, 1);
    for (const auto& c : {Coefficients{0.4, -0.2, 0.9, 2, -3.1, 1.7},
                          Coefficients{0, 0, 1, 1, 0, 0}, Coefficients{0.5, 0.1, 0, -1, 0.9, 0},
                          Coefficients{-1, 0, 0, 1, 0, 0}, Coefficients{1, 2, 3, 1, 0.1, -0.8}}) {
        std::vector<float> wanted;
        double x1 = 0, x2 = 0, y1 = 0, y2 = 0;
        for (const double x : input) {
            const double y = (c[0] * x + c[1] * x1 + c[2] * x2 - c[4] * y1 - c[5] * y2) / c[3];
            x2 = std::exchange(x1, x);
            y2 = std::exchange(y1, y);
            wanted.push_back(float(y));
        }
        const auto output =
            filtered(input, {{.type = FilterType::Biquad, .coefficients = c}}, kRate);
        CHECK(largestDifference(output, wanted) < 1e-6);
    }
}

TEST_CASE("a zolzer cut undoes the equal boost") {
    const auto input = noise(8000, 2);
    for (const FilterType type : {Peak, LowShelf, HighShelf}) {
        for (const int order : {1, 2}) {
            const FilterSpec boost{.type = type,
                                   .freq = 300,
                                   .gain = 18,
                                   .q = 3,
                                   .order = order,
                                   .design = FilterDesign::Zolzer};
            FilterSpec cut = boost;
            cut.gain = -18;
            CHECK(largestDifference(filtered(input, {boost}, kRate), input) > 0.05);
            CHECK(toDb(largestDifference(filtered(input, {boost, cut}, kRate), input)) < -140);
        }
    }
}

TEST_CASE("Linkwitz-Riley halves sum flat") {
    for (const int order : {2, 4, 8}) {
        FilterSpec half{
            .type = LowPass, .freq = 80, .order = order, .alignment = Alignment::LinkwitzRiley};
        const auto low = filtered(unitImpulse(20000), {half}, kRate);
        half.type = HighPass;
        const auto high = filtered(unitImpulse(20000), {half}, kRate);
        CHECK(toDb(std::abs(responseAt(low, 80, kRate))) == doctest::Approx(-6.0206));
        for (int octave = 0; octave < 11; ++octave) {
            const double hz = 10 << octave;
            const Complex sum = responseAt(low, hz, kRate) + responseAt(high, hz, kRate);
            CHECK(std::abs(toDb(std::abs(sum))) < 0.001);
        }
    }
}

TEST_CASE("every structure gives the same samples") {
    std::mt19937 random(3);
    const auto input = noise(6000, 3);
    std::array<int, kAllStructures.size()> realised{};
    double worst = 0;
    for (int trial = 0; trial < 300; ++trial) {
        const FilterSpec spec = randomSpec(random, 10, 23500, 100, 24);
        const auto wanted = filtered(input, {spec}, kRate);
        for (const Structure structure : kAllStructures) {
            if (filterFault(spec, structure, kRate)) continue;
            INFO("trial ", trial, " structure ", int(structure));
            const double error =
                largestDifference(filtered(input, {spec}, kRate, structure), wanted);
            CHECK(toDb(error / peak(wanted)) < -120);
            worst = std::max(worst, error / peak(wanted));
            ++realised.at(std::size_t(structure));
        }
    }
    for (const int count : realised) CHECK(count > 150);
    MESSAGE("worst difference ", toDb(worst), " dB");
}

TEST_CASE("a filter that cannot run says why") {
    const auto says = [](const FilterSpec& spec, const char* words,
                         Structure structure = Structure::Svf) {
        const std::string fault = filterFault(spec, structure, kRate).value_or("no fault");
        CHECK_MESSAGE(fault.find(words) != std::string::npos, fault);
    };
    const auto raw = [](std::array<double, 6> coefficients) {
        return FilterSpec{.type = FilterType::Biquad, .coefficients = coefficients};
    };
    says({.freq = 24000}, "Nyquist");
    says({.freq = 24000, .enabled = false}, "Nyquist");
    says({.freq = std::nan("")}, "at least 1 Hz");
    says({.q = 0}, "Q must be");
    says({.gain = 61}, "gain must be");
    says({.type = LowPass, .order = 9}, "1 to 8");
    says({.type = LowShelf, .order = 4}, "1 or 2");
    says({.type = HighPass, .order = 3, .alignment = Alignment::LinkwitzRiley}, "2, 4 or 8");
    says(raw({1, 0, 0, 1, -2, 1}), "unstable");
    says(raw({1, 0, 0, 1, 1.9, -0.91}), "miniDSP");
    says(raw({1, 0, 0, 0, 0, 0}), "a0");
    says(raw({HUGE_VAL, 0, 0, 1, 0, 0}), "finite");
    says(raw({1e9, 0, 0, 1, 0, 0}), "180 dB");
    says({.type = LowPass, .q = 0.4}, "complex poles", Structure::GoldRader);
    says({.type = LowPass}, "regalia structure cannot", Structure::Regalia);
    says({.type = Gain, .freq = 30000, .q = 0, .order = 5}, "no fault");
    CHECK_THROWS_AS(monoCascade({{.q = 0}}, kRate), std::invalid_argument);
}

TEST_CASE("the graphic EQ passes through its sliders") {
    std::mt19937 random(4);
    double worst = 0;
    for (const double rate : {8000, 22050, 32000, 42000, 44100, 48000, 96000, 384000}) {
        for (const std::size_t bands : {10U, 31U}) {
            const auto centres = graphicCentres(bands);
            for (int pattern = 0; pattern < 40; ++pattern) {
                std::vector<double> sliders(bands);
                for (std::size_t band = 0; band < bands; ++band) {
                    const double up = (band + std::size_t(pattern)) % 2 == 0 ? 12 : -12;
                    const double chance = double(random() % 2401) / 100 - 12;
                    const std::array fixed{12.0, -12.0, up, up};
                    sliders[band] = pattern < 4        ? fixed.at(std::size_t(pattern))
                                    : pattern % 2 == 0 ? chance
                                                       : std::copysign(12, chance);
                }
                const auto specs = designGraphicEq(sliders, rate);
                REQUIRE(specs.size() == bands);
                for (std::size_t band = 0; band < bands; ++band) {
                    INFO(rate, " Hz, pattern ", pattern, ", band ", band, " of ", bands);
                    CHECK_FALSE(filterFault(specs[band], Structure::Svf, rate));
                    CHECK(specs[band].enabled == (centres[band] < 0.48 * rate));
                    if (!specs[band].enabled) continue;
                    const double error =
                        std::abs(graphicDb(specs, rate, centres[band]) - sliders[band]);
                    CHECK(error < 0.01);
                    worst = std::max(worst, error);
                }
            }
        }
    }
    MESSAGE("worst error ", worst, " dB");
}

TEST_CASE("the graphic EQ is level between equal sliders, and transparent at 0 dB") {
    const auto input = noise(500, 5);
    for (const std::size_t bands : {10U, 31U}) {
        const auto specs = designGraphicEq(std::vector<double>(bands, 12), kRate);
        double ripple = 0;
        for (int step = 0; step <= 500; ++step) {
            const double hz = 31.5 * std::pow(16000 / 31.5, step / 500.0);
            ripple = std::max(ripple, std::abs(graphicDb(specs, kRate, hz) - 12));
        }
        MESSAGE(bands, " bands ripple by ", ripple, " dB");
        CHECK(ripple < 1.5);
        CHECK(filtered(input, designGraphicEq(std::vector<double>(bands), kRate), kRate) == input);
    }
    CHECK_THROWS_AS(graphicCentres(15), std::invalid_argument);
}

}  // namespace
}  // namespace octavo::dsp
