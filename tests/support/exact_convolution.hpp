#pragma once

#include <bit>
#include <cmath>
#include <complex>
#include <numbers>
#include <span>
#include <vector>

#include "tests/support/signals.hpp"

namespace octavo::test {

/// The textbook radix-2 FFT, in double precision: natural order in, bit-reversed order out, and
/// the reverse (unscaled) on the way back.
inline void butterflies(std::span<std::complex<double>> x,
                        std::span<const std::complex<double>> roots, bool back) {
    const std::size_t half = x.size() / 2;
    if (half == 0) return;
    const auto halves = [&] {
        butterflies(x.first(half), roots, back);
        butterflies(x.last(half), roots, back);
    };
    if (back) halves();
    for (std::size_t n = 0; n < half; ++n) {
        const auto root = roots[half + n];
        const auto a = x[n];
        const auto b = back ? x[n + half] * std::conj(root) : x[n + half];
        x[n] = a + b;
        x[n + half] = back ? a - b : (a - b) * root;
    }
    if (!back) halves();
}

/// The first signal.size() samples of the convolution, computed in double precision.
inline std::vector<float> exactConvolution(std::span<const float> signal,
                                           std::span<const float> taps) {
    const std::size_t size = std::bit_ceil(signal.size() + taps.size());
    std::vector<std::complex<double>> roots(size);
    for (std::size_t n = 1; n < size; ++n) {
        const std::size_t half = std::bit_floor(n);
        roots[n] = std::polar(1.0, -std::numbers::pi * double(n - half) / double(half));
    }
    // The imaginary part of (x + ih) convolved with itself is twice x convolved with h.
    std::vector<std::complex<double>> both(size);
    for (std::size_t n = 0; n < signal.size(); ++n) both[n].real(signal[n]);
    for (std::size_t n = 0; n < taps.size(); ++n) both[n].imag(taps[n]);
    butterflies(both, roots, false);
    for (auto& bin : both) bin *= bin;
    butterflies(both, roots, true);
    std::vector<float> result(signal.size());
    for (std::size_t n = 0; n < result.size(); ++n) {
        result[n] = float(both[n].imag() / double(2 * size));
    }
    return result;
}

/// Noise that does not decay, so that every partition counts, at about unity gain.
inline std::vector<float> noiseResponse(std::size_t taps, unsigned seed) {
    return noise(taps, seed, float(std::sqrt(3 / double(taps))));
}

/// The largest error of any sample, against the peak of what was expected.
inline double errorDb(std::span<const float> got, std::span<const float> expected) {
    return toDb(largestDifference(got, expected) / peak(expected));
}

}  // namespace octavo::test
