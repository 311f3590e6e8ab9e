#include "daemon/dsp/convolver/kernels.hpp"

#include <hwy/cache_control.h>

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "daemon/dsp/convolver/kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace octavo::dsp::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
using Tag = hn::CappedTag<float, 16>;
using Vector = hn::Vec<Tag>;
constexpr Tag kTag;
constexpr std::size_t kLanes = hn::MaxLanes(kTag);
constexpr std::size_t kLineFloats = 16;

bool isSilent(const float* samples, std::size_t count) noexcept {
    std::size_t n = 0;
    for (; n + 4 * kLanes <= count; n += 4 * kLanes) {
        const auto at = [=](std::size_t v)
                            HWY_ATTR { return hn::LoadU(kTag, samples + n + v * kLanes); };
        const Vector any = hn::Or(hn::Or(at(0), at(1)), hn::Or(at(2), at(3)));
        if (!hn::AllTrue(kTag, hn::Eq(any, hn::Zero(kTag)))) return false;
    }
    for (; n + kLanes <= count; n += kLanes) {
        if (!hn::AllTrue(kTag, hn::Eq(hn::LoadU(kTag, samples + n), hn::Zero(kTag)))) return false;
    }
    for (; n < count; ++n) {
        if (samples[n] != 0) return false;
    }
    return true;
}

/// Taps that lie a vector apart meet the same input vectors, so four of them share each load.
/// Every frame adds its taps in the same order, whatever kVectors is.
template <int kVectors>
HWY_INLINE void firVectors(const float* in, const float* taps, std::size_t tapCount,
                           const float* base, float* out) {
    constexpr int kShared = 4;
    constexpr int kStep = kLanes;
    Vector sum[kVectors];
#pragma GCC unroll 8
    for (int v = 0; v < kVectors; ++v) sum[v] = hn::Zero(kTag);
    for (std::size_t group = 0; group < tapCount; group += kShared * kLanes) {
#pragma GCC unroll 1
        for (std::size_t first = group; first < group + kLanes; ++first) {
            Vector tap[kShared];
#pragma GCC unroll 4
            for (int t = 0; t < kShared; ++t) tap[t] = hn::Set(kTag, (taps + first)[t * kStep]);
#pragma GCC unroll 12
            for (int m = 1 - kShared; m < kVectors; ++m) {
                const Vector x = hn::LoadU(kTag, in - first + m * kStep);
#pragma GCC unroll 4
                for (int t = 0; t < kShared; ++t) {
                    const int v = m + t;
                    if (v >= 0 && v < kVectors) sum[v] = hn::MulAdd(tap[t], x, sum[v]);
                }
            }
        }
    }
#pragma GCC unroll 8
    for (int v = 0; v < kVectors; ++v) {
        hn::StoreU(hn::Add(sum[v], hn::LoadU(kTag, base + v * kStep)), kTag, out + v * kStep);
    }
}

void directFir(const float* in, const float* taps, std::size_t tapCount, const float* base,
               float* out, std::size_t from, std::size_t to) noexcept {
    constexpr std::size_t kMost = std::min<std::size_t>(8, kHeadTaps / kLanes);
    std::size_t n = from - from % kLanes;
    for (; n + (kMost - 1) * kLanes < to; n += kMost * kLanes) {
        firVectors<kMost>(in + n, taps, tapCount, base + n, out + n);
    }
    for (; n + (kMost / 2 - 1) * kLanes < to; n += kMost / 2 * kLanes) {
        firVectors<kMost / 2>(in + n, taps, tapCount, base + n, out + n);
    }
    for (; n < to; n += kLanes) firVectors<1>(in + n, taps, tapCount, base + n, out + n);
}

HWY_INLINE void prefetchTick(const float* tick) {
    for (std::size_t n = 0; n < kHeadTaps; n += kLineFloats) hwy::Prefetch(tick + n);
}

void copyTick(const float* from, float* to) noexcept {
    for (std::size_t n = 0; n < kHeadTaps; n += kLanes)
        hn::Store(hn::LoadU(kTag, from + n), kTag, to + n);
}

void collectTick(const float* tick, float* block) noexcept {
    prefetchTick(block + kHeadTaps);
    copyTick(tick, block);
}

void addTick(const float* block, float* tick) noexcept {
    prefetchTick(block + kHeadTaps);
    for (std::size_t n = 0; n < kHeadTaps; n += kLanes) {
        hn::Store(hn::Add(hn::Load(kTag, block + n), hn::Load(kTag, tick + n)), kTag, tick + n);
    }
}

/// The sums of kVectors of one tile for kBlocks blocks, in registers over all partitions.
template <std::size_t kBlocks, std::size_t kVectors>
struct TileSums {
    Vector real[kBlocks * kVectors];
    Vector imaginary[kBlocks * kVectors];

    /// Adds one partition's products to the first kKnown blocks.
    template <std::size_t kKnown>
    HWY_INLINE void add(const float* input, const std::uint32_t* partners, const float* response) {
#pragma GCC unroll 4
        for (std::size_t n = 0; n < kKnown * kVectors; ++n) {
            const std::size_t lane = n % kVectors * kLanes;
            const float* x = input + partners[n / kVectors] + lane;
            const Vector a = hn::Load(kTag, x);
            const Vector b = hn::Load(kTag, x + kTileBins);
            const Vector c = hn::Load(kTag, response + lane);
            const Vector d = hn::Load(kTag, response + kTileBins + lane);
            real[n] = hn::NegMulAdd(b, d, hn::MulAdd(a, c, real[n]));
            imaginary[n] = hn::MulAdd(b, c, hn::MulAdd(a, d, imaginary[n]));
        }
    }
};

template <std::size_t kBlocks, std::size_t kVectors>
HWY_INLINE void sumVectors(const SpectralProducts& products, std::size_t tile, std::size_t bin,
                           const float* const* bases, float* const* sums) {
    const std::size_t place = tile * kTileFloats + bin;
    TileSums<kBlocks, kVectors> sum;
#pragma GCC unroll 4
    for (std::size_t n = 0; n < kBlocks * kVectors; ++n) {
        sum.real[n] = sum.imaginary[n] = hn::Zero(kTag);
        if (bases == nullptr) continue;
        const float* base = bases[n / kVectors] + place + n % kVectors * kLanes;
        sum.real[n] = hn::Load(kTag, base);
        sum.imaginary[n] = hn::Load(kTag, base + kTileBins);
    }
    const float* input = products.input + tile * products.inputPitch + bin;
    const float* response = products.response + tile * products.responsePitch + bin;
    const std::uint32_t* partners = products.partners;
    const std::uint32_t* const end = partners + products.partitions * kBlocks;
    // Each pass over this tile fetches its share of a later one.
    const std::size_t inputAhead = (kBlocks == 1 ? 2 : 1) * products.inputPitch + bin;
    const std::size_t responseAhead = (kBlocks == 1 ? 2 : 1) * products.responsePitch + bin;
    const auto addNext = [&]<std::size_t kKnown>() HWY_ATTR {
#pragma GCC unroll 4
        for (std::size_t n = 0; n < 2 * kVectors * kLanes; n += kLineFloats) {
            hwy::Prefetch(input + partners[0] + inputAhead + n);
            hwy::Prefetch(response + responseAhead + n);
        }
        sum.template add<kKnown>(input, partners, response);
        response += kTileFloats;
        partners += kBlocks;
    };
    if constexpr (kBlocks > 1) {
        static_assert(kBlocks == 4);
        if (products.young & 1U) addNext.template operator()<1>();
        if (products.young & 2U) addNext.template operator()<2>();
        if (products.young & 4U) addNext.template operator()<3>();
    }
    while (partners != end) addNext.template operator()<kBlocks>();
#pragma GCC unroll 4
    for (std::size_t n = 0; n < kBlocks * kVectors; ++n) {
        float* target = sums[n / kVectors] + place + n % kVectors * kLanes;
        hn::Store(sum.real[n], kTag, target);
        hn::Store(sum.imaginary[n], kTag, target + kTileBins);
    }
}

template <std::size_t kBlocks>
HWY_INLINE void sumTiles(const SpectralProducts products, const float* const* bases,
                         float* const* sums) {
    constexpr std::size_t kVectors = std::min(4 / kBlocks, kTileBins / kLanes);
    for (std::size_t tile = 0; tile < products.tiles; ++tile) {
        for (std::size_t bin = 0; bin < kTileBins; bin += kVectors * kLanes) {
            sumVectors<kBlocks, kVectors>(products, tile, bin, bases, sums);
        }
    }
}

HWY_FLATTEN void sumOneBlock(const SpectralProducts& products, const float* base,
                             float* sum) noexcept {
    sumTiles<1>(products, base == nullptr ? nullptr : &base, &sum);
}

HWY_FLATTEN void sumBlocks(const SpectralProducts& products, bool add,
                           float* const* sums) noexcept {
    sumTiles<kBlocksAtOnce>(products, add ? sums : nullptr, sums);
}

}  // namespace

const ConvolverKernels* convolverKernelTable() {
    static constexpr ConvolverKernels kTable{isSilent, directFir,   copyTick, collectTick,
                                             addTick,  sumOneBlock, sumBlocks};
    return &kTable;
}

}  // namespace octavo::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace octavo::dsp {

HWY_EXPORT(convolverKernelTable);

const ConvolverKernels& convolverKernels() {
    return *HWY_DYNAMIC_DISPATCH(convolverKernelTable)();
}

}  // namespace octavo::dsp
#endif
