#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <span>

#include "daemon/dsp/decibels.hpp"

namespace octavo::dsp {

/// The sample peak and the energy of a stretch of one signal. A full-scale sine is -3.01 dB RMS.
struct Level {
    double peak = 0;
    double energy = 0;
    std::uint64_t frames = 0;

    void add(double sample) noexcept {
        peak = std::max(peak, std::abs(sample));
        energy += sample * sample;
        ++frames;
    }

    void add(std::span<const float> samples) noexcept {
        for (const float sample : samples) add(sample);
    }

    double meanSquare() const noexcept {
        return frames == 0 ? 0 : energy / static_cast<double>(frames);
    }
};

inline Decibels rmsOf(double meanSquare) noexcept {
    return Decibels::fromLinear(std::sqrt(meanSquare));
}

}  // namespace octavo::dsp
