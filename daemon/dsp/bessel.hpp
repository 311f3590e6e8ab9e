#pragma once

namespace octavo::dsp {

/// The modified Bessel function that shapes a Kaiser window. Any thread; std::cyl_bessel_i is not
/// safe in two at once, since it writes the C library's `signgam`.
constexpr double besselI0(double x) noexcept {
    double sum = 1;
    double term = 1;
    for (int k = 1; term > 1e-17 * sum; ++k) {
        term *= x * x / (4.0 * k * k);
        sum += term;
    }
    return sum;
}

}  // namespace octavo::dsp
