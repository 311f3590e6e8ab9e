#include "daemon/dsp/bank/resampling.hpp"

#include <algorithm>
#include <array>
#include <vector>

namespace octavo::dsp::bank {
namespace {

template <typename Weights>
Polyphase<Weights> polyphaseOf(std::span<const double> taps, double gain) {
    std::array<std::vector<double>, 2> phases;
    for (std::size_t n = 0; n < taps.size(); ++n) phases[n % 2].push_back(gain * taps[n]);
    return {Weights(phases[0]), Weights(phases[1])};
}

FilterKernel kernelFor(const FoldedWeights& fir) {
    const auto all = kernels().filters;
    return *std::find_if(all.begin(), all.end() - 1, [&](const FilterKernel& kernel) {
        return kernel.weights == fir.weights.size();
    });
}

ResamplingKernels kernelFor(const Polyphase<FoldedWeights>& fir) {
    const auto all = kernels().resamplers;
    return *std::find_if(all.begin(), all.end() - 1, [&](const ResamplingKernels& kernel) {
        return kernel.evenWeights == fir.even.weights.size() &&
               kernel.oddWeights == fir.odd.weights.size();
    });
}

}  // namespace

Filter::Filter(std::span<const double> taps, unsigned halvings)
    : slow_(isSlow(halvings)), folded_(taps), kernel_(kernelFor(folded_)), spread_(taps) {}

Decimator::Decimator(std::span<const double> taps, unsigned halvings) : slow_(isSlow(halvings)) {
    if (slow_) {
        spread_ = SpreadWeights(taps);
    } else {
        folded_ = polyphaseOf<FoldedWeights>(taps, 1);
        kernel_ = kernelFor(folded_);
        odd_ = Line(halvings, taps.size() / 2);
        even_ = Line(halvings, taps.size() / 2);
    }
}

// Half the frames at the higher rate are zeros, and twice the gain makes up for them.
Interpolator::Interpolator(std::span<const double> taps, double gain, unsigned halvings)
    : slow_(isSlow(halvings)),
      folded_(polyphaseOf<FoldedWeights>(taps, 2 * gain)),
      kernel_(kernelFor(folded_)),
      spread_(polyphaseOf<SpreadWeights>(taps, 2 * gain)) {
    history_ = slow_ ? std::max(spread_.even.oldest, spread_.odd.oldest) : taps.size() / 2;
}

}  // namespace octavo::dsp::bank
