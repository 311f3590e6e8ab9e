#include "daemon/dsp/bank/folded_fir.hpp"

namespace octavo::dsp::bank {

FoldedFir::FoldedFir(std::span<const double> taps, std::size_t first, std::size_t step,
                     double scale) {
    const std::size_t length = (taps.size() - first + step - 1) / step;
    newer = (length - 1) / 2;
    older = length / 2;
    for (std::size_t age = older; age < length; ++age) {
        weights.push_back(float(scale * taps[first + age * step]));
    }
    if (newer == older) weights.front() /= 2;
    while (weights.size() > 1 && weights.back() == 0) weights.pop_back();
}

}  // namespace octavo::dsp::bank
