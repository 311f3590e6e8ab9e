#include "daemon/dsp/fir/frequency_sampling.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <numbers>
#include <stdexcept>

#include "daemon/dsp/real_fft.hpp"

namespace octavo::dsp {

std::vector<float> linearPhaseTaps(std::span<const double> magnitudes, std::size_t size) {
    if (size == 0 || magnitudes.size() != size / 2 + 1) {
        throw std::invalid_argument("frequency sampling needs a magnitude for each bin");
    }
    std::vector<std::complex<float>> bins(magnitudes.size());
    for (std::size_t k = 0; 2 * k < size; ++k) {
        // The phase is -pi k (size - 1) / size, here with its whole half turns taken out.
        const auto turned = std::polar(1.0, std::numbers::pi * double(k) / double(size));
        bins[k] = std::complex<float>(turned * (k % 2 == 0 ? magnitudes[k] : -magnitudes[k]));
    }
    std::vector<float> taps = signalOf(bins, size);
    for (std::size_t n = 0; n < size / 2; ++n) {
        taps[n] = taps[size - 1 - n] = (taps[n] + taps[size - 1 - n]) / 2;
    }
    return taps;
}

std::vector<float> minimumPhaseTaps(std::span<const double> magnitudes) {
    constexpr double kDeepest = 1e-7;
    const double largest =
        magnitudes.size() < 2 ? 0 : *std::max_element(magnitudes.begin(), magnitudes.end());
    if (!(largest > 0)) throw std::invalid_argument("silence has no minimum phase");
    const std::size_t half = magnitudes.size() - 1;

    std::vector<std::complex<float>> bins(half + 1);
    for (std::size_t k = 0; k <= half; ++k) {
        bins[k] = std::log(float(std::max(magnitudes[k] / largest, kDeepest)));
    }
    std::vector<float> cepstrum = signalOf(bins, 2 * half);
    cepstrum.resize(half + 1);
    for (std::size_t n = 1; n < half; ++n) cepstrum[n] *= 2;
    bins = spectrumOf(cepstrum, 2 * half);
    for (std::size_t k = 0; k <= half; ++k) {
        bins[k] = std::polar(float(std::max(magnitudes[k], largest * kDeepest)), bins[k].imag());
    }
    return signalOf(bins, 2 * half);
}

void fadeOut(std::span<float> taps, std::size_t count) {
    const auto fading = taps.last(count);
    for (std::size_t n = 0; n < count; ++n) {
        fading[n] *= float(1 + std::cos(std::numbers::pi * double(n + 1) / double(count + 1))) / 2;
    }
}

}  // namespace octavo::dsp
