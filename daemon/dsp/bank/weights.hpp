#pragma once

#include <array>
#include <cstddef>
#include <span>
#include <vector>

#include "daemon/dsp/bank/line.hpp"

// Symmetric taps, laid out for the kernels and rid of the zeros at their ends.

namespace octavo::dsp::bank {

/// For vectors that run along the signal. Each weight serves two frames.
struct FoldedWeights {
    FoldedWeights() = default;
    explicit FoldedWeights(std::span<const double> taps);

    /// From the centre outwards, so the newest frame, which was only just stored, is needed last.
    std::vector<float> weights;
    /// The ages of the two frames under the first weight: the same one if the length is odd.
    std::size_t newer = 0;
    std::size_t older = 0;
};

/// For vectors that run along the taps: a weight for each sample under the filter, oldest first.
struct SpreadWeights {
    /// Zeros at the old end make the length a multiple of this many frames.
    static constexpr std::size_t kStep = 8;
    static constexpr std::size_t kMostTaps = 56;

    SpreadWeights() = default;
    explicit SpreadWeights(std::span<const double> taps);

    alignas(32) std::array<float, kPair * kMostTaps> weights{};
    std::size_t samples = 0;
    /// The age of the frame under the first weights.
    std::size_t oldest = 0;
};

/// A filter's even and odd taps, each of which runs at half the rate.
template <typename Weights>
struct Polyphase {
    Weights even;
    Weights odd;
};

}  // namespace octavo::dsp::bank
