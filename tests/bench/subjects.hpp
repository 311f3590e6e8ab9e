#pragma once

#include <memory>
#include <vector>

#include "daemon/dsp/convolver/convolver.hpp"
#include "tests/bench/measure.hpp"

namespace octavo::bench {

using Responses = std::vector<std::vector<float>>;

/// A different response for each channel: the costlier case, since no spectra are shared.
Responses noiseResponses(std::size_t channels, std::size_t taps);

/// Channel n goes through response n, or through the only one.
std::shared_ptr<dsp::Convolver> makeConvolver(const Responses& responses, std::size_t channels,
                                              std::size_t blockFrames = kBlockFrames,
                                              double rate = kRate);

Subject ourConvolver(const Responses& responses, std::size_t channels);

/// zita-convolver at whichever of its settings is cheapest in a short trial.
Subject bestZitaConvolver(const Responses& responses, Cores cores);

}  // namespace octavo::bench
