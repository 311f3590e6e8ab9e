#pragma once

#include <vector>

#include "config/import/stage.hpp"

/// Arithmetic on the coefficients of recursive filters. Faults are std::invalid_argument.
namespace octavo::config {

inline constexpr std::size_t kMaxIirOrder = 32;

/// Biquads that in series are b(1/z) / a(1/z). Both lists are as long as the order plus one.
std::vector<Coefficients> factorIntoBiquads(const std::vector<double>& b,
                                            const std::vector<double>& a);

/// The biquad that has the same poles' frequency, Q and gains at another rate.
Coefficients atAnotherRate(const Coefficients& biquad, double from, double to);

/// Replaces a loudspeaker's resonance at `fromHz` by one at `toHz`.
Coefficients linkwitzTransform(double fromHz, double fromQ, double toHz, double toQ, double rate);

}  // namespace octavo::config
