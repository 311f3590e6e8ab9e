#include <doctest/doctest.h>

#include <array>
#include <cmath>
#include <vector>

#include "daemon/dsp/meter/band_analyser.hpp"
#include "daemon/dsp/meter/weighting.hpp"
#include "tests/support/signals.hpp"

using namespace octavo;

namespace {

constexpr double kSineDb = -3.0103;

double weightDb(dsp::WeightedMeter meter, double hz, double rate) {
    const auto tone = test::sine(static_cast<std::size_t>(rate * (0.2 + 10 / 31.5)), hz, rate, 1);
    const auto settling = static_cast<std::size_t>(rate * 0.2);
    meter.add(std::span(tone).first(settling));
    meter.take();
    meter.add(std::span(tone).subspan(settling));
    return dsp::rmsOf(meter.take().meanSquare()).value - kSineDb;
}

/// Each band's gain for a steady tone.
std::vector<double> bandsDb(dsp::BandAnalyser analyser, double hz, double rate,
                            double seconds = 0.05) {
    const double cycles = std::ceil(std::max(40.0, hz * seconds));
    const auto frames = static_cast<std::size_t>(rate * cycles / hz);
    const auto tone = test::sine(2 * frames, hz, rate, 1);
    std::vector<double> levels(analyser.centres().size());
    for (const auto half : {std::span(tone).first(frames), std::span(tone).last(frames)}) {
        analyser.add(half);
        analyser.take(levels);
    }
    for (double& level : levels) level = dsp::rmsOf(level).value - kSineDb;
    return levels;
}

}  // namespace

TEST_CASE("the weighted meters follow the standards' tables") {
    struct Row {
        double hz, a, itu;
    };
    constexpr std::array<Row, 10> kTable{{{31.5, -39.4, -29.9},
                                          {100, -19.1, -19.8},
                                          {400, -4.8, -7.8},
                                          {1000, 0, 0},
                                          {2000, 1.2, 5.6},
                                          {4000, 1.0, 10.5},
                                          {6300, -0.1, 12.2},
                                          {10000, -2.5, 8.1},
                                          {12500, -4.3, 0},
                                          {16000, -6.6, -11.7}}};
    for (const double rate : {8000, 44100, 48000, 96000, 192000}) {
        const dsp::WeightedMeter a(rate, dsp::Weighting::A);
        const dsp::WeightedMeter itu(rate, dsp::Weighting::Itu468);
        const dsp::WeightedMeter arm(rate, dsp::Weighting::Arm);
        for (const Row& row : kTable) {
            if (row.hz >= rate / 2) break;
            INFO(row.hz, " Hz at ", rate);
            CHECK(std::abs(weightDb(a, row.hz, rate) - row.a) < 0.2);
            CHECK(std::abs(weightDb(itu, row.hz, rate) - row.itu) < 0.2);
            CHECK(std::abs(weightDb(arm, row.hz, rate) - (row.itu - 5.6)) < 0.2);
        }
    }
}

TEST_CASE("each band of the analyser is 0 dB at its centre and -3 dB at its edges") {
    for (const double rate : {44100, 96000}) {
        for (const int perOctave : {1, 3}) {
            const dsp::BandAnalyser analyser(rate, perOctave);
            const std::size_t bands = analyser.centres().size();
            REQUIRE(bands == (perOctave == 1 ? 10 : 31));
            for (std::size_t band = 1; band < bands; ++band) {
                const double steps = static_cast<double>(band) - (perOctave == 1 ? 5 : 17);
                const double centre = 1000 * std::exp2(steps / perOctave);
                INFO(centre, " Hz at ", rate);
                const auto atCentre = bandsDb(analyser, centre, rate);
                CHECK(std::abs(atCentre[band]) < 0.05);
                CHECK(atCentre[band - 1] < -20);
                const auto atEdge = bandsDb(analyser, centre / std::exp2(0.5 / perOctave), rate);
                CHECK(std::abs(atEdge[band] + 3.01) < 0.1);
                CHECK(std::abs(atEdge[band - 1] + 3.01) < 0.1);
            }
        }
    }
}

TEST_CASE("a tone leaves no alias in the analyser's slower stages") {
    const dsp::BandAnalyser analyser(48000, 3);
    for (const double hz : {2900, 5000, 11900, 18500, 23000}) {
        const auto levels = bandsDb(analyser, hz, 48000, 2);
        for (std::size_t band = 0; analyser.centres()[band] < hz / 3; ++band)
            CHECK(levels[band] < -80);
    }
}

TEST_CASE("the analyser leaves out bands that the rate cannot hold") {
    CHECK(dsp::BandAnalyser(8000, 3).centres().back() == 3150);
    CHECK_THROWS(dsp::BandAnalyser(48000, 2));
}

TEST_CASE("the meters read the same however the signal is cut") {
    const auto signal = test::noise(9000, 1);
    const auto measure = [&](std::size_t block) {
        dsp::BandAnalyser analyser(48000, 3);
        dsp::WeightedMeter meter(48000, dsp::Weighting::A);
        for (std::size_t at = 0; at < signal.size(); at += block) {
            analyser.add(std::span(signal).subspan(at, block));
            meter.add(std::span(signal).subspan(at, block));
        }
        std::vector<double> levels(31);
        analyser.take(levels);
        const dsp::Level level = meter.take();
        levels.insert(levels.end(), {level.peak, level.energy});
        return levels;
    };
    CHECK(measure(1) == measure(9000));
    CHECK(measure(375) == measure(9000));
}
