#pragma once

#include <cstddef>
#include <span>
#include <vector>

// FIRs from magnitudes at the bins 0 to size/2 of a DFT. Not for the audio thread.

namespace octavo::dsp {

/// `size` symmetric taps, delaying by (size - 1) / 2, that meet the magnitudes exactly. An even
/// size has a zero at Nyquist, whatever is asked for there.
std::vector<float> linearPhaseTaps(std::span<const double> magnitudes, std::size_t size);

/// The taps with the least delay for these magnitudes, by folding the real cepstrum. The size is
/// even and should be several times the length that is kept. What lies more than 140 dB below the
/// largest magnitude, which must be positive, is raised to that.
std::vector<float> minimumPhaseTaps(std::span<const double> magnitudes);

/// Fades the last `count` taps out along half a cosine, so that cutting a response off there
/// spreads no ripple far from its cause.
void fadeOut(std::span<float> taps, std::size_t count);

}  // namespace octavo::dsp
