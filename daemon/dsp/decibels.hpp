#pragma once

#include <algorithm>
#include <cmath>

namespace octavo::dsp {

/// A level in dB. A type of its own, so that it cannot pass for a linear gain.
struct Decibels {
    double value = 0;

    /// What silence reads as, since reports cannot carry minus infinity.
    static constexpr double kFloor = -200;

    static Decibels fromLinear(double gain) noexcept {
        return {std::max(20 * std::log10(std::abs(gain)), kFloor)};
    }
    double linear() const noexcept { return std::pow(10.0, value / 20); }

    bool operator==(const Decibels&) const = default;
};

}  // namespace octavo::dsp
