#include "daemon/dsp/bank/weights.hpp"

namespace octavo::dsp::bank {
namespace {

std::size_t zerosAtEachEnd(std::span<const double> taps) {
    std::size_t zeros = 0;
    while (zeros < taps.size() / 2 && taps[zeros] == 0) ++zeros;
    return zeros;
}

}  // namespace

FoldedWeights::FoldedWeights(std::span<const double> taps)
    : newer((taps.size() - 1) / 2), older(taps.size() / 2) {
    const std::size_t end = taps.size() - zerosAtEachEnd(taps);
    for (std::size_t age = older; age < end; ++age) weights.push_back(float(taps[age]));
    if (newer == older) weights.front() /= 2;
}

SpreadWeights::SpreadWeights(std::span<const double> taps) {
    const std::size_t zeros = zerosAtEachEnd(taps);
    const std::size_t frames = (taps.size() - 2 * zeros + kStep - 1) / kStep * kStep;
    samples = kPair * frames;
    oldest = zeros + frames - 1;
    for (std::size_t age = zeros; age + zeros < taps.size(); ++age) {
        const std::size_t at = kPair * (oldest - age);
        weights.at(at) = weights.at(at + 1) = float(taps[age]);
    }
}

}  // namespace octavo::dsp::bank
