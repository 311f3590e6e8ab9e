#include "daemon/dsp/output/noise_shaping.hpp"

#include <algorithm>
#include <cmath>

#include "daemon/dsp/decibels.hpp"
#include "daemon/dsp/linear_prediction.hpp"

namespace octavo::dsp {
namespace {

/// Terhardt's threshold in quiet, in dB, held flat below 1 kHz.
/// Its cap bounds the total noise. Where there is room above 20 kHz, the noise goes there.
double allowedNoiseDb(double hz, double rate) {
    const double khz = std::max(hz / 1000, 1.0);
    const double threshold = 3.64 * std::pow(khz, -0.8) -
                             6.5 * std::exp(-0.6 * (khz - 3.3) * (khz - 3.3)) +
                             1e-3 * std::pow(khz, 4);
    const double cap = rate < 64000 ? 35 : std::clamp(20 + (khz - 20) * 4, 20.0, 40.0);
    return std::min(threshold, cap);
}

/// The Schur-Cohn test of a monic polynomial.
bool rootsLieWithin(const std::vector<double>& polynomial, long double radius) {
    std::vector<long double> p;
    p.reserve(polynomial.size());
    for (const double coefficient : polynomial)
        p.push_back(coefficient / std::pow(radius, static_cast<long double>(p.size())));
    for (std::size_t order = p.size() - 1; order > 0; --order) {
        const long double reflection = p[order];
        if (!(std::abs(reflection) < 1)) return false;
        const std::vector<long double> before = p;
        for (std::size_t k = 0; k < order; ++k)
            p[k] = (before[k] - reflection * before[order - k]) / (1 - reflection * reflection);
    }
    return true;
}

/// Zeros on the unit circle are usual, and the test cannot tell repeated ones from their
/// neighbours, so those at 0 Hz are divided out and the circle is drawn a little wide.
bool isMinimumPhase(std::vector<double> b) {
    while (b.size() > 1) {
        std::vector<double> quotient = b;
        for (std::size_t k = 1; k < b.size(); ++k) quotient[k] += quotient[k - 1];
        if (std::abs(quotient.back()) > 1e-12) break;
        quotient.pop_back();
        b = std::move(quotient);
    }
    return rootsLieWithin(b, 1.001L);
}

double powerGain(const ShapingFilter& filter) {
    std::vector<double> impulse(1 << 16);
    double power = 0;
    for (std::size_t n = 0; n < impulse.size(); ++n) {
        double sample = n < filter.b.size() ? filter.b[n] : 0;
        for (std::size_t k = 1; k < filter.a.size() && k <= n; ++k)
            sample -= filter.a[k] * impulse[n - k];
        impulse[n] = std::abs(sample) < 1e-30 ? 0 : sample;
        power += impulse[n] * impulse[n];
    }
    return power;
}

std::optional<std::string> whyMalformed(const std::vector<double>& values,
                                        const std::string& name) {
    if (values.empty() || values[0] != 1)
        return "the shaping filter is not monic: its " + name + " must start with 1";
    if (values.size() > ShapingFilter::kLargestOrder + 1) {
        return "the shaping filter's " + name + " has " + std::to_string(values.size()) +
               " coefficients; the limit is " + std::to_string(ShapingFilter::kLargestOrder + 1);
    }
    if (!std::all_of(values.begin(), values.end(), [](double v) { return std::isfinite(v); }))
        return "the shaping filter's " + name + " has a coefficient that is not a finite number";
    return std::nullopt;
}

}  // namespace

ShapingFilter ShapingFilter::ath(double rate) {
    if (rate == 44100)
        return {{1, -1.1474, 0.5383, -0.3520, 0.3475}, {1, 1.0587, 0.0676, -0.6054, -0.2738}};
    if (rate == 48000)
        return {{1, -1.3344, 0.7455, -0.4602, 0.3463}, {1, 0.9030, 0.0116, -0.5853, -0.2571}};
    const auto order = static_cast<std::size_t>(std::clamp(rate / 6000, 8.0, 24.0));
    const auto allowed = [rate](double hz) { return Decibels{allowedNoiseDb(hz, rate)}.linear(); };
    return {fitByLinearPrediction(allowed, rate, order), {1}};
}

std::optional<std::string> whyUnusable(const ShapingFilter& filter, int bits) {
    if (auto cause = whyMalformed(filter.b, "numerator (shaping_b)")) return cause;
    if (auto cause = whyMalformed(filter.a, "denominator (shaping_a)")) return cause;
    if (!rootsLieWithin(filter.a, 1)) {
        return "the shaping filter is not stable: its denominator (shaping_a) has a root on or "
               "outside the unit circle";
    }
    if (!isMinimumPhase(filter.b)) {
        return "the shaping filter is not minimum-phase: its numerator (shaping_b) has a root "
               "outside the unit circle";
    }
    // Triangular dither and rounding together have an RMS of half a step.
    const double noiseDb = 10 * std::log10(powerGain(filter) * std::exp2(-2 * bits));
    if (noiseDb > -20) {
        return "the shaping filter is too loud: at " + std::to_string(bits) +
               " bits its noise would be " + std::to_string(std::lround(noiseDb)) +
               " dBFS; the limit is -20 dBFS";
    }
    return std::nullopt;
}

}  // namespace octavo::dsp
