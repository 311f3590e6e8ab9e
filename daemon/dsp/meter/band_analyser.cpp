#include "daemon/dsp/meter/band_analyser.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <numbers>
#include <stdexcept>

#include "daemon/dsp/denormals.hpp"
#include "daemon/dsp/filter/graphic.hpp"

namespace octavo::dsp {
namespace {

using Complex = std::complex<double>;
using std::numbers::pi;

// Fractions of the rate before halving: the low-pass is flat to 0.002 dB up to the highest edge
// that is passed on, and 88 dB down where aliases of it begin.
constexpr double kHighestEdge = 0.125;
constexpr double kLowPassCutoff = 0.19;

/// Slower stages would save nothing, and give too few samples for a short reading.
constexpr double kLowestRate = 1000;

/// Pole `k` of the `order / 2` in the upper half plane.
Complex butterworthPole(std::size_t k, std::size_t order) {
    return std::polar(
        1.0, pi / 2 + pi * static_cast<double>(2 * k + 1) / static_cast<double>(2 * order));
}

}  // namespace

void BandAnalyser::Stage::addFilter(double low, double high) {
    const std::size_t lane = lanes++ % kLanes;
    if (lane == 0) groups.emplace_back();
    Group& group = groups.back();
    const bool lowPass = low == 0;
    const double from = std::tan(pi * low);
    const double to = std::tan(pi * std::min(high, 0.4999));
    group.gain[lane] = 1;
    for (std::size_t k = 0; k < kSections; ++k) {
        Complex pole = to * butterworthPole(k, 2 * kSections);
        if (!lowPass) {
            const Complex half = butterworthPole(k / 2, kSections) * (to - from) / 2.0;
            pole = half + (k % 2 == 0 ? 1.0 : -1.0) * std::sqrt(half * half - from * to);
        }
        const Complex z = (1.0 + pole) / (1.0 - pole);
        Section& section = group.sections[k];
        section.b1[lane] = lowPass ? 2 : 0;
        section.b2[lane] = lowPass ? 1 : -1;
        section.a1[lane] = -2 * z.real();
        section.a2[lane] = std::norm(z);
        group.gain[lane] *= (lowPass ? to * to : to - from) / std::norm(1.0 - pole);
    }
}

BandAnalyser::BandAnalyser(double rate, int bandsPerOctave) {
    if (bandsPerOctave != 1 && bandsPerOctave != 3)
        throw std::invalid_argument("an analyser has 1 or 3 bands in an octave");
    const double halfWidth = std::exp2(0.5 / bandsPerOctave);
    for (const double nominal : graphicCentres(bandsPerOctave == 1 ? 10 : 31)) {
        const double centre =
            1000 *
            std::exp2(std::round(bandsPerOctave * std::log2(nominal / 1000)) / bandsPerOctave);
        if (centre >= rate / 2) break;
        std::size_t stage = 0;
        double stageRate = rate;
        while (centre * halfWidth <= kHighestEdge * stageRate && stageRate / 2 >= kLowestRate) {
            stageRate /= 2;
            ++stage;
        }
        while (stages_.size() <= stage) stages_.emplace_back().addFilter(0, kLowPassCutoff);
        centres_.push_back(nominal);
        places_.push_back({stage, stages_[stage].lanes});
        stages_[stage].addFilter(centre / halfWidth / stageRate, centre * halfWidth / stageRate);
    }
}

void BandAnalyser::Group::run(std::span<const double> samples, double* firstLane) noexcept {
    // A copy, which the compiler knows that nothing else points into.
    Group own = *this;
    for (const double sample : samples) {
        Lanes x{};
        for (std::size_t i = 0; i < kLanes; ++i) x[i] = own.gain[i] * sample;
        for (Section& section : own.sections) {
#pragma GCC unroll 1
            for (std::size_t i = 0; i < kLanes; ++i) {
                const double y = x[i] + section.first[i];
                section.first[i] = section.b1[i] * x[i] + section.second[i] - section.a1[i] * y;
                section.second[i] = section.b2[i] * x[i] - section.a2[i] * y;
                x[i] = y;
            }
        }
        for (std::size_t i = 0; i < kLanes; ++i) own.energy[i] += x[i] * x[i];
        *firstLane++ = x[0];
    }
    *this = own;
}

void BandAnalyser::add(std::span<const float> samples) noexcept {
    const FlushDenormals flush;
    std::array<double, kChunk> signal{};
    std::array<double, kChunk> lowPassed{};
    frames_ += samples.size();
    for (std::size_t done = 0; done < samples.size(); done += kChunk) {
        std::size_t count = std::min(kChunk, samples.size() - done);
        std::copy_n(&samples[done], count, signal.begin());
        for (Stage& stage : stages_) {
            // The first group goes last, so that its low-pass is what remains.
            for (auto group = stage.groups.rbegin(); group != stage.groups.rend(); ++group)
                group->run({signal.data(), count}, lowPassed.data());
            std::size_t kept = 0;
            for (; stage.skip < count; stage.skip += 2) signal[kept++] = lowPassed[stage.skip];
            stage.skip -= count;
            count = kept;
        }
    }
}

void BandAnalyser::take(std::span<double> meanSquares) noexcept {
    const auto frames = static_cast<double>(std::max<std::uint64_t>(frames_, 1));
    for (std::size_t band = 0; band < places_.size(); ++band) {
        const auto [stage, lane] = places_[band];
        double& energy = stages_[stage].groups[lane / kLanes].energy[lane % kLanes];
        meanSquares[band] = std::ldexp(energy, static_cast<int>(stage)) / frames;
        energy = 0;
    }
    frames_ = 0;
}

}  // namespace octavo::dsp
