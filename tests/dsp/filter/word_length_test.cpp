#include "daemon/dsp/filter/word_length.hpp"

#include <doctest/doctest.h>

#include <numbers>

#include "tests/support/filter_rig.hpp"
#include "tests/support/signals.hpp"

namespace octavo::dsp {
namespace {

using namespace test;
using enum FilterType;

constexpr double kRate = 48000;

WordLengthFigures figuresOf(const FilterSpec& spec, Structure structure,
                            const WordFormat& format = {}) {
    return std::get<WordLengthFigures>(analyseWordLength(spec, structure, kRate, format));
}

std::string reasonOf(const FilterSpec& spec, Structure structure, const WordFormat& format = {}) {
    return std::get<std::string>(analyseWordLength(spec, structure, kRate, format));
}

/// The SNR at 16 bits when rounding errors reach the output with this power gain.
double snrAtGain(double gain) {
    return 10 * std::log10(0.5 / (gain * 0x1p-30 / 12));
}

TEST_CASE("at low cutoffs Zolzer is 3 dB quieter than Kingsbury and 6 dB than Gold-Rader") {
    for (const FilterType type : {LowPass, HighPass, Peak}) {
        for (const double hz : {100.0, 200.0}) {
            const FilterSpec spec{.type = type, .freq = hz, .gain = 3};
            const double zolzer = figuresOf(spec, Structure::Zolzer).measuredSnrDb;
            INFO("type ", int(type), " at ", hz, " Hz");
            CHECK(std::abs(zolzer - figuresOf(spec, Structure::Kingsbury).measuredSnrDb - 3) < 1);
            CHECK(std::abs(zolzer - figuresOf(spec, Structure::GoldRader).measuredSnrDb - 6) < 1);
        }
    }
}

TEST_CASE("predicted noise follows the closed forms") {
    const FilterSpec spec{.type = LowPass, .freq = 100};
    const double k = std::tan(std::numbers::pi * spec.freq / kRate);
    const double a0 = 1 + std::sqrt(2) * k + k * k;
    const double a1 = 2 * (k * k - 1) / a0;
    const double a2 = (1 - std::sqrt(2) * k + k * k) / a0;
    const double direct = (1 + a2) / ((1 - a2) * ((1 + a2) * (1 + a2) - a1 * a1));
    const double coupled = 1 / (1 - a2);
    const auto predicted = [&](Structure structure, Rounding rounding) {
        return figuresOf(spec, structure, {.coefficientBits = 32, .rounding = rounding})
            .predictedSnrDb;
    };
    using enum Rounding;
    CHECK(std::abs(predicted(Structure::Direct, EachProduct) - snrAtGain(5 * direct)) < 0.01);
    CHECK(std::abs(predicted(Structure::Direct, Accumulator) - snrAtGain(direct)) < 0.01);
    CHECK(std::abs(predicted(Structure::GoldRader, EachProduct) - snrAtGain(2 * coupled + 1)) <
          0.05);
    CHECK(std::abs(predicted(Structure::GoldRader, Accumulator) - snrAtGain(coupled + 1)) < 0.05);
}

TEST_CASE("measured noise is as predicted in every structure and arithmetic") {
    for (const Structure structure : kAllStructures) {
        for (const Rounding rounding : {Rounding::EachProduct, Rounding::Accumulator}) {
            for (const int feedback : {0, 1, 2}) {
                const auto figures = figuresOf({.freq = 900, .gain = 5, .q = 2}, structure,
                                               {.bits = 20,
                                                .coefficientBits = 20,
                                                .rounding = rounding,
                                                .errorFeedback = feedback});
                INFO(int(structure), " rounding ", int(rounding), " feedback ", feedback);
                CHECK(std::abs(figures.measuredSnrDb - figures.predictedSnrDb) < 1);
            }
        }
    }
    const auto series = figuresOf({.type = HighPass, .freq = 900, .order = 7}, Structure::Zolzer);
    CHECK(std::abs(series.measuredSnrDb - series.predictedSnrDb) < 0.7);
}

TEST_CASE(
    "error feedback brings a direct form in the bass near the ideal, and ends its dead band") {
    const auto withFeedback = [](int order) {
        return figuresOf({.type = LowPass, .freq = 100}, Structure::Direct,
                         {.rounding = Rounding::Accumulator, .errorFeedback = order});
    };
    CHECK(withFeedback(1).measuredSnrDb - withFeedback(0).measuredSnrDb > 35);
    CHECK(std::abs(withFeedback(2).measuredSnrDb - snrAtGain(1)) < 0.5);
    CHECK(withFeedback(0).limitCycle.steps > 20);
    CHECK(withFeedback(2).limitCycle.steps <= 1);
}

TEST_CASE("a limit cycle is told from a dead band and from silence") {
    const auto cycleOf = [](double a1) {
        const FilterSpec spec{.type = FilterType::Biquad, .coefficients = {0.5, 0, 0, 1, a1, 0}};
        return figuresOf(spec, Structure::Direct).limitCycle;
    };
    // Rounding holds any value up to 0.5 / (1 - |a1|).
    CHECK(cycleOf(0.93).steps == 7);
    CHECK(cycleOf(0.93).oscillates);
    CHECK(cycleOf(-0.93).steps == 7);
    CHECK_FALSE(cycleOf(-0.93).oscillates);
    CHECK(cycleOf(0.4).steps == 0);
}

TEST_CASE("the scaling of a direct form is the norms of its response") {
    const FilterSpec spec{.freq = 500, .gain = 18, .q = 9};
    double sum = 0;
    double energy = 0;
    for (const double h : filtered(unitImpulse(20000), {spec}, kRate)) {
        sum += std::abs(h);
        energy += h * h;
    }
    const auto figures = figuresOf(spec, Structure::Direct, {.bits = 32, .coefficientBits = 32});
    CHECK(std::abs(figures.scaling.l1Db - toDb(sum)) < 0.01);
    CHECK(std::abs(figures.scaling.linfDb - 18) < 0.01);
    CHECK(std::abs(figures.scaling.l2Db - toDb(std::sqrt(energy))) < 0.01);
    CHECK(figures.responseErrorDb < 0.001);
}

TEST_CASE("the sine scaling is just enough, and beyond it words saturate rather than wrap") {
    const FilterSpec spec{.type = LowPass, .freq = 400, .q = 8};
    const WordFormat format{.bits = 24, .coefficientBits = 24};
    const auto errorAt = [&](Structure structure, double db) {
        auto input = sine(12000, 400, kRate, std::pow(10, db / 20));
        const auto wanted = filtered(input, {spec}, kRate);
        SectionSeries series(roundedRealisations(spec, structure, kRate, format));
        FixedArithmetic arithmetic(format);
        for (float& sample : input) sample = float(series.tick(sample, arithmetic));
        CHECK(peak(input) <= 1);
        return largestDifference(input, wanted) / peak(wanted);
    };
    for (const Structure structure : std::span(kAllStructures).first(5)) {
        INFO("structure ", int(structure));
        const double scaling = figuresOf(spec, structure, format).scaling.linfDb;
        CHECK(errorAt(structure, -scaling - 0.2) < 0.002);
        CHECK(errorAt(structure, -scaling + 1) > 0.02);
    }
}

TEST_CASE("short coefficients spoil a direct form in the bass, and the analysis says how") {
    const FilterSpec bass{.freq = 50, .gain = 6};
    CHECK(figuresOf(bass, Structure::Direct).responseErrorDb > 1);
    CHECK(figuresOf(bass, Structure::Zolzer).responseErrorDb < 0.05);
    CHECK(reasonOf({.freq = 20, .gain = 6}, Structure::Direct).starts_with("unstable"));
    CHECK(reasonOf({.type = LowPass, .freq = 30}, Structure::Direct).starts_with("silent"));
    CHECK(reasonOf({.freq = 1, .gain = 6, .q = 100}, Structure::Zolzer).starts_with("rings for"));
    CHECK(reasonOf({.type = LowPass}, Structure::Allpass).starts_with("the allpass structure"));
    CHECK_THROWS_AS(figuresOf(bass, Structure::Svf, {.bits = 4}), std::invalid_argument);
}

}  // namespace
}  // namespace octavo::dsp
