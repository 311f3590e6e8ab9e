#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "daemon/dsp/bank/layout.hpp"

namespace octavo::dsp::bank {

/// The design of one two-band stage: it keeps what its low-pass removes and hands on the rest.
/// The taps last as long as the program.
struct Split {
    /// The band whose fader weights what this stage keeps.
    std::size_t band = 0;
    /// The stage runs at the bank's rate, halved this many times.
    unsigned halvings = 0;
    /// If so, the low-pass serves twice: to halve the rate and to double it again.
    bool decimates = true;
    std::span<const double> lowpass;

    std::size_t verticalStages = 0;
    std::span<const double> highpass;
    std::span<const double> kernel;

    /// The delay of the kernel within `stages` vertical stages, at their input's rate (N1).
    std::size_t verticalDelay(std::size_t stages) const;

    /// The delay from this stage's input to its output, given that of the stages below.
    std::size_t delayAbove(std::size_t delayBelow) const;
};

/// The stages of a layout, top first. What the last one hands on is band 0.
std::vector<Split> splitsOf(const BankLayout& layout);

/// Throws std::invalid_argument unless there is one finite gain for each band.
void checkGains(std::size_t bands, std::span<const double> gains);

}  // namespace octavo::dsp::bank
