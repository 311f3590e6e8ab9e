#pragma once

#include <cmath>
#include <cstddef>
#include <span>
#include <vector>

#include "daemon/dsp/bank/bank.hpp"
#include "daemon/dsp/bank/figures.hpp"

namespace octavo::test {

/// Linear gains for +db, -db, +db, ... from the lowest band up.
inline std::vector<double> zigzag(std::size_t bands, double db = 12) {
    std::vector<double> gains;
    while (gains.size() < bands) {
        gains.push_back(std::pow(10, (gains.size() % 2 == 0 ? db : -db) / 20));
    }
    return gains;
}

/// Half an octave below the band's upper crossover. From 88.2 kHz up a rate counts as 44.1 or 48.
inline double centreOf(std::size_t band, const dsp::BankLayout& layout) {
    double rate = layout.rate;
    while (rate >= 88200) rate /= 2;
    return rate / 3 / std::sqrt(2) / std::exp2(double(layout.bands - 1 - band));
}

inline void runInPlace(dsp::Bank& bank, std::span<float> mono, std::size_t blockFrames = 64) {
    float* const channel = mono.data();
    for (std::size_t at = 0; at < mono.size(); at += blockFrames) {
        bank.process({&channel, 1, std::min(blockFrames, mono.size() - at), at});
    }
}

inline std::vector<float> throughBank(const dsp::BankLayout& layout, std::span<const double> gains,
                                      std::vector<float> mono, std::size_t blockFrames = 64) {
    dsp::Bank bank(layout, 1, gains);
    runInPlace(bank, mono, blockFrames);
    return mono;
}

inline std::vector<float> impulseResponse(const dsp::BankLayout& layout,
                                          std::span<const double> gains) {
    std::vector<float> impulse(dsp::impulseLengthOf(layout));
    impulse[0] = 1;
    return throughBank(layout, gains, std::move(impulse));
}

}  // namespace octavo::test
