#include "daemon/dsp/bank/figures.hpp"

#include "daemon/dsp/bank/splits.hpp"

namespace octavo::dsp {

std::size_t latencyOf(const BankLayout& layout) {
    const auto splits = bank::splitsOf(layout);
    std::size_t delay = 0;
    for (auto split = splits.rbegin(); split != splits.rend(); ++split) {
        delay = split->delayAbove(delay);
    }
    return delay;
}

std::size_t impulseLengthOf(const BankLayout& layout) {
    return 2 * latencyOf(layout) + 1;
}

std::vector<double> crossoversOf(const BankLayout& layout) {
    const auto splits = bank::splitsOf(layout);
    std::vector<double> crossovers;
    for (auto split = splits.rbegin(); crossovers.size() + 1 < layout.bands; ++split) {
        crossovers.push_back(layout.rate / 6 / (1U << split->halvings));
    }
    return crossovers;
}

}  // namespace octavo::dsp
