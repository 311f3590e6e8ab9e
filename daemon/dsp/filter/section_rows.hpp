#pragma once

#include <cstddef>

#include "daemon/dsp/filter/realisation.hpp"

namespace octavo::dsp {

/// A row is one state-variable section for each of `width` channels side by side: every SvfForm
/// coefficient and then the two states, each as `width` doubles.
inline constexpr std::size_t kBandField = SvfForm::Count;
inline constexpr std::size_t kLowField = kBandField + 1;
inline constexpr std::size_t kRowFields = kLowField + 1;

struct SectionRows {
    double* rows = nullptr;
    std::size_t count = 0;
    /// 2, 4 or 8.
    std::size_t width = 2;
    /// The lanes from here on need not be run.
    std::size_t lanesInUse = 0;
    /// Frames of `width` interleaved channels.
    double* samples = nullptr;
};

/// Sends the samples through the rows in series. Real-time safe.
void runSectionRows(const SectionRows& rows, std::size_t frames) noexcept;

}  // namespace octavo::dsp
