#pragma once

#include <fmt/core.h>
#include <zita-resampler/vresampler.h>

#include <cstddef>
#include <stdexcept>

namespace octavo::audio {

/// How far the resampler looks ahead, in frames of the lower rate.
inline constexpr unsigned kResamplerHalfTaps = 48;

/// Throws std::invalid_argument if the rates are too far apart.
inline void setUpResampler(VResampler& resampler, std::size_t channels, double fromRate,
                           double toRate) {
    if (resampler.setup(toRate / fromRate, static_cast<unsigned>(channels), kResamplerHalfTaps) !=
        0) {
        throw std::invalid_argument(
            fmt::format("cannot resample from {} Hz to {} Hz", fromRate, toRate));
    }
}

}  // namespace octavo::audio
