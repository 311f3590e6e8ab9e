#include "daemon/dsp/convolver/layout.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>

#include "daemon/dsp/convolver/kernels.hpp"
#include "daemon/dsp/convolver/transform.hpp"

namespace octavo::dsp {
namespace {

/// A tier up to this size takes so little time that spreading it is not worth more partitions.
constexpr std::size_t kLargestBurst = 512;

/// A longer response pushes even its small tiers out of the cache. They are also the ones that no
/// worker can take, so they are kept short.
constexpr std::size_t kMostCachedTaps = 131'072;
constexpr double kUncachedPenalty = 2;

/// Slack costs partitions in the tier before. Where all is cached, this much evens the work out
/// and leaves a worker time to spare.
constexpr std::size_t kEnoughCallbacks = 16;
constexpr double kEnoughSeconds = 0.02;

std::size_t slackOf(std::size_t size, std::size_t taps, std::size_t callbackFrames, double rate) {
    if (size <= std::max(callbackFrames, kLargestBurst)) return 0;
    if (taps > kMostCachedTaps) return size;
    const std::size_t enough = std::max(kEnoughCallbacks * std::max(callbackFrames, kHeadTaps),
                                        std::size_t(kEnoughSeconds * rate));
    return std::min(size, std::bit_ceil(enough));
}

struct Choice {
    double cost = std::numeric_limits<double>::infinity();
    std::vector<Tier> tiers;
};

}  // namespace

double transformCost(std::size_t size) noexcept {
    return size <= kRowBins ? 2.0 : 2.0 + 0.3 * std::log2(double(size) / kRowBins);
}

double partitionCost(std::size_t size) noexcept {
    return size <= kRowBins ? 0.17 : 0.24;
}

std::vector<Tier> chooseTiers(std::size_t taps, std::size_t callbackFrames, double rate) {
    // From the largest size down: the cheapest way to finish the response from each size on.
    std::vector<Choice> larger;
    for (std::size_t size = kLargestPartition; size >= kHeadTaps; size /= 2) {
        Tier tier{size, 0, slackOf(size, taps, callbackFrames, rate)};
        if (tier.firstTap() >= taps) continue;
        const bool evicted = taps > kMostCachedTaps && size <= kRowBins;
        const double each = partitionCost(size) * (evicted ? kUncachedPenalty : 1);
        Choice best;
        const auto consider = [&](std::size_t end, const Choice& rest) {
            if (end <= tier.firstTap()) return;
            if (!rest.tiers.empty() && (end - tier.firstTap()) % size != 0) return;
            tier.count = (end - tier.firstTap() + size - 1) / size;
            const double cost = 2 * transformCost(size) + double(tier.count) * each + rest.cost;
            if (tier.count > kMostPartitions || cost >= best.cost) return;
            best = {cost, rest.tiers};
            best.tiers.insert(best.tiers.begin(), tier);
        };
        consider(taps, {0, {}});
        for (const Choice& rest : larger) consider(rest.tiers.front().firstTap(), rest);
        if (!best.tiers.empty()) larger.push_back(std::move(best));
    }
    return larger.empty() ? std::vector<Tier>{} : larger.back().tiers;
}

}  // namespace octavo::dsp
