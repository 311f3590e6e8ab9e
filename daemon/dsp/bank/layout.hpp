#pragma once

#include <cstddef>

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

}  // namespace octavo::dsp
