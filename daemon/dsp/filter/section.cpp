#include "daemon/dsp/filter/section.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace octavo::dsp {

bool Biquad::stable() const noexcept {
    return a2 < 1 && 1 + a1 + a2 > 0 && 1 - a1 + a2 > 0;
}

Section Section::fromBiquad(const Biquad& biquad) noexcept {
    const auto [b0, b1, b2, a1, a2] = biquad;
    const double atZero = 1 + a1 + a2;
    const double atNyquist = 1 - a1 + a2;
    Section section{.high = (b0 - b1 + b2) / atNyquist,
                    .low = (b0 + b1 + b2) / atZero,
                    .firstOrder = a2 == 0 && b2 == 0};
    if (section.firstOrder) {
        section.warp = atZero / atNyquist;
        return section;
    }
    const double mean = std::sqrt(atZero * atNyquist);
    section.warp = mean / atNyquist;
    section.damping = 2 * (1 - a2) / mean;
    section.band = 2 * (b0 - b2) / mean;
    section.onBand = std::abs(section.high - section.low) < 1e-9;
    return section;
}

Biquad Section::biquad() const noexcept {
    if (firstOrder) {
        const double a0 = 1 + warp;
        return {
            .b0 = (low * warp + high) / a0, .b1 = (low * warp - high) / a0, .a1 = (warp - 1) / a0};
    }
    const double square = warp * warp;
    const double a0 = 1 + damping * warp + square;
    return {.b0 = (high + band * warp + low * square) / a0,
            .b1 = 2 * (low * square - high) / a0,
            .b2 = (high - band * warp + low * square) / a0,
            .a1 = 2 * (square - 1) / a0,
            .a2 = (1 - damping * warp + square) / a0};
}

double Section::poleHz(double rate) const noexcept {
    return std::atan(warp) * rate / std::numbers::pi;
}

std::complex<double> Section::response(double rate, double hz) const noexcept {
    const std::complex<double> s(0, std::tan(std::numbers::pi * hz / rate) / warp);
    if (firstOrder) return (high * s + low) / (s + 1.0);
    return ((high * s + band) * s + low) / ((s + damping) * s + 1.0);
}

double Section::roughPeak() const noexcept {
    return std::max({std::abs(high), std::abs(low), std::hypot(band, high - low) / damping});
}

double Section::ringSamples() const noexcept {
    const auto spread = std::sqrt(std::complex<double>(damping * damping / 4 - 1));
    double radius = 0;
    for (const auto pole : {-damping / 2 + spread, -damping / 2 - spread}) {
        radius = std::max(radius, std::abs((1.0 + warp * pole) / (1.0 - warp * pole)));
    }
    // A double pole decays as n r^n, which takes three more time constants.
    const double timeConstants = std::log(1e7 * std::max(1.0, roughPeak())) + 3;
    return 2 + timeConstants / std::max(-std::log(radius), 1e-15);
}

}  // namespace octavo::dsp
