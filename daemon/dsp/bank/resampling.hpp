#pragma once

#include <cstddef>
#include <span>

#include "daemon/dsp/bank/kernels.hpp"
#include "daemon/dsp/bank/line.hpp"
#include "daemon/dsp/bank/weights.hpp"

// The bank's three kinds of FIR. `halvings` counts down to the lower of a filter's rates, ranges
// are at that rate, and history() is how far a filter looks back in its input.

namespace octavo::dsp::bank {

/// Whether a callback brings too few frames to fill a vector, so that a filter had better work
/// frame by frame. It goes by the rate, not the call, so that blocks cannot change the rounding.
constexpr bool isSlow(unsigned halvings) {
    return halvings >= 5;
}

class Filter {
public:
    Filter() = default;
    Filter(std::span<const double> taps, unsigned halvings);

    std::size_t history() const noexcept { return spread_.oldest; }

    void run(const Kernels& kernels, const Line& input, Range range, Line& output) const noexcept {
        if (slow_) {
            kernels.filterSlow(spread_, input.read(range), 1, range.size(), output.write(range));
        } else {
            kernel_.filter(folded_, input.read(range), range.size(), output.write(range));
        }
    }

private:
    bool slow_ = false;
    FoldedWeights folded_;
    FilterKernel kernel_{};
    SpreadWeights spread_;
};

class Decimator {
public:
    Decimator() = default;
    Decimator(std::span<const double> taps, unsigned halvings);

    std::size_t history() const noexcept { return slow_ ? spread_.oldest : 1; }
    std::size_t memory() const noexcept { return even_.memory(); }

    void run(const Kernels& kernels, const Line& input, Range range, Line& output) noexcept {
        const float* const frames = input.read(range.doubled().earlier(1));
        if (slow_) {
            kernels.filterSlow(spread_, frames + kPair, 2, range.size(), output.write(range));
        } else {
            kernel_.decimate(folded_, frames, odd_.write(range), even_.write(range), range.size(),
                             output.write(range));
        }
    }

private:
    bool slow_ = false;
    Polyphase<FoldedWeights> folded_;
    ResamplingKernels kernel_{};
    Line odd_;
    Line even_;
    SpreadWeights spread_;
};

class Interpolator {
public:
    Interpolator() = default;
    Interpolator(std::span<const double> taps, double gain, unsigned halvings);

    std::size_t history() const noexcept { return history_; }

    /// out = (`frames` of in, at twice the rate) + gain * side
    void run(const Kernels& kernels, const float* in, float gain, const float* side,
             std::size_t frames, float* out) const noexcept {
        if (slow_) {
            kernels.interpolateSlow(spread_, in, gain, side, frames, out);
        } else {
            kernel_.interpolate(folded_, in, gain, side, frames, out);
        }
    }

private:
    bool slow_ = false;
    std::size_t history_ = 0;
    Polyphase<FoldedWeights> folded_;
    ResamplingKernels kernel_{};
    Polyphase<SpreadWeights> spread_;
};

}  // namespace octavo::dsp::bank
