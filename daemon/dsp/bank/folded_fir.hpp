#pragma once

#include <cstddef>
#include <span>
#include <vector>

namespace octavo::dsp::bank {

/// A symmetric FIR folded at its centre, so that each weight serves two frames, and rid of the
/// zeros at its ends.
struct FoldedFir {
    FoldedFir() = default;

    /// Takes every `step`th of `taps` from `first` on.
    explicit FoldedFir(std::span<const double> taps, std::size_t first = 0, std::size_t step = 1,
                       double scale = 1);

    /// From the centre outwards, so the newest frame, which was only just stored, is needed last.
    std::vector<float> weights;
    /// The ages of the two frames under the first weight: the same one if the length is odd.
    std::size_t newer = 0;
    std::size_t older = 0;
};

/// A filter's even and odd taps, each of which runs at half the rate.
struct Polyphase {
    Polyphase() = default;
    Polyphase(std::span<const double> taps, double scale)
        : even(taps, 0, 2, scale), odd(taps, 1, 2, scale), history(taps.size() / 2) {}

    FoldedFir even;
    FoldedFir odd;
    std::size_t history = 0;
};

}  // namespace octavo::dsp::bank
