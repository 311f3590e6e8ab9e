#pragma once

namespace octavo::dsp {

/// From 0 to 1, with no slope and no curvature at either end.
constexpr double sCurve(double t) noexcept {
    return t * t * t * (10 + t * (6 * t - 15));
}

}  // namespace octavo::dsp
