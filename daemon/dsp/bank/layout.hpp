#pragma once

#include <cstddef>
#include <vector>

namespace octavo::dsp {

enum class BankMode { Short, Steep };

/// The fixed structure of a filter bank.
struct BankLayout {
    static constexpr std::size_t kFewestBands = 2;
    static constexpr std::size_t kMostBands = 10;
    static constexpr std::size_t kMostStages = 3;

    BankMode mode = BankMode::Short;
    std::size_t bands = 8;
    /// Vertical stages: each one beyond the first makes the crossovers steeper. Steep only.
    std::size_t stages = 1;
    double rate = 48000;

    bool operator==(const BankLayout&) const = default;
};

// These throw std::invalid_argument for a layout outside the limits.

/// The delay from input to output, in samples.
std::size_t latencyOf(const BankLayout& layout);

/// No input sample has any effect on the output this many samples later.
std::size_t impulseLengthOf(const BankLayout& layout);

/// Where neighbouring bands meet at -6 dB, in Hz, lowest first.
std::vector<double> crossoversOf(const BankLayout& layout);

}  // namespace octavo::dsp
