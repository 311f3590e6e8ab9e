#pragma once

#include <complex>
#include <cstddef>
#include <span>
#include <vector>

namespace octavo::dsp {

// Whole-signal transforms for design and analysis. They allocate, so never on the audio thread.

/// Bins 0 to size/2 of `signal`, padded with zeros to `size`.
std::vector<std::complex<float>> spectrumOf(std::span<const float> signal, std::size_t size);

/// The inverse of spectrumOf().
std::vector<float> signalOf(std::span<const std::complex<float>> spectrum, std::size_t size);

}  // namespace octavo::dsp
