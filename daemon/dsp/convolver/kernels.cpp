#include "daemon/dsp/convolver/kernels.hpp"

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

bool isSilent(const float* samples, std::size_t count) noexcept {
    std::size_t n = 0;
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
        hn::Store(hn::Add(sum[v], hn::Load(kTag, base + v * kStep)), kTag, out + v * kStep);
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

void addTick(const float* from, float* to) noexcept {
    for (std::size_t n = 0; n < kHeadTaps; n += kLanes) {
        hn::Store(hn::Add(hn::Load(kTag, from + n), hn::Load(kTag, to + n)), kTag, to + n);
    }
}

void twist(const float* samples, Slab slab, Twiddles by, float* complex) noexcept {
    for (std::size_t row = 0, n = 0; row < slab.rows; ++row) {
        for (std::size_t column = 0; column < slab.width; column += kLanes, n += kLanes) {
            const Vector x = hn::Load(kTag, samples + row * slab.stride + column);
            hn::StoreInterleaved2(hn::Mul(x, hn::Load(kTag, by.real + n)),
                                  hn::Mul(x, hn::Load(kTag, by.imaginary + n)), kTag,
                                  complex + 2 * n);
        }
    }
}

template <bool kBack>
HWY_INLINE void loadTurned(const float* complex, Twiddles by, std::size_t n, Vector& real,
                           Vector& imaginary) {
    Vector a;
    Vector b;
    hn::LoadInterleaved2(kTag, complex + 2 * n, a, b);
    const Vector cosine = hn::Load(kTag, by.real + n);
    const Vector sine = hn::Load(kTag, by.imaginary + n);
    if constexpr (kBack) {
        real = hn::MulAdd(b, sine, hn::Mul(a, cosine));
        imaginary = hn::NegMulAdd(a, sine, hn::Mul(b, cosine));
    } else {
        real = hn::NegMulAdd(b, sine, hn::Mul(a, cosine));
        imaginary = hn::MulAdd(a, sine, hn::Mul(b, cosine));
    }
}

void untwist(const float* complex, Twiddles by, Slab slab, float* overlap, float* out) noexcept {
    for (std::size_t row = 0, n = 0; row < slab.rows; ++row) {
        for (std::size_t column = 0; column < slab.width; column += kLanes, n += kLanes) {
            Vector real;
            Vector imaginary;
            loadTurned<true>(complex, by, n, real, imaginary);
            hn::Store(hn::Add(real, hn::Load(kTag, overlap + n)), kTag,
                      out + row * slab.stride + column);
            hn::Store(imaginary, kTag, overlap + n);
        }
    }
}

template <bool kBack>
void turn(const float* complex, Twiddles by, std::size_t count, float* turned) noexcept {
    for (std::size_t n = 0; n < count; n += kLanes) {
        Vector real;
        Vector imaginary;
        loadTurned<kBack>(complex, by, n, real, imaginary);
        hn::StoreInterleaved2(real, imaginary, kTag, turned + 2 * n);
    }
}

void storeTiles(const float* complex, std::size_t bins, float* tiles, std::size_t slots) noexcept {
    for (std::size_t bin = 0; bin < bins; bin += kTileBins, tiles += slots * kTileFloats) {
        for (std::size_t n = 0; n < kTileBins; n += kLanes) {
            Vector real;
            Vector imaginary;
            hn::LoadInterleaved2(kTag, complex + 2 * (bin + n), real, imaginary);
            hn::Store(real, kTag, tiles + n);
            hn::Store(imaginary, kTag, tiles + kTileBins + n);
        }
    }
}

constexpr std::size_t kSumVectors = std::min<std::size_t>(4, kTileBins / kLanes);

/// kSumVectors of one tile, with the sums held in registers over all partitions.
HWY_INLINE void sumProducts(const float* input, std::span<const std::uint32_t> pairs,
                            const float* response, bool add, float* complex) {
    Vector real[kSumVectors];
    Vector imaginary[kSumVectors];
#pragma GCC unroll 4
    for (std::size_t v = 0; v < kSumVectors; ++v) {
        real[v] = imaginary[v] = hn::Zero(kTag);
        if (add) hn::LoadInterleaved2(kTag, complex + 2 * v * kLanes, real[v], imaginary[v]);
    }
    for (const std::uint32_t slot : pairs) {
        const float* x = input + slot * kTileFloats;
#pragma GCC unroll 4
        for (std::size_t v = 0; v < kSumVectors; ++v) {
            const Vector a = hn::Load(kTag, x + v * kLanes);
            const Vector b = hn::Load(kTag, x + kTileBins + v * kLanes);
            const Vector c = hn::Load(kTag, response + v * kLanes);
            const Vector d = hn::Load(kTag, response + kTileBins + v * kLanes);
            real[v] = hn::NegMulAdd(b, d, hn::MulAdd(a, c, real[v]));
            imaginary[v] = hn::MulAdd(b, c, hn::MulAdd(a, d, imaginary[v]));
        }
        response += kTileFloats;
    }
#pragma GCC unroll 4
    for (std::size_t v = 0; v < kSumVectors; ++v) {
        hn::StoreInterleaved2(real[v], imaginary[v], kTag, complex + 2 * v * kLanes);
    }
}

void multiplyAccumulate(const SpectralProducts& products, std::size_t bins, bool add,
                        float* complex) noexcept {
    const auto [input, slots, pairs, response] = products;
    for (std::size_t tile = 0; tile < bins / kTileBins; ++tile) {
        for (std::size_t n = 0; n < kTileBins; n += kSumVectors * kLanes) {
            sumProducts(input + tile * slots * kTileFloats + n, pairs,
                        response + tile * pairs.size() * kTileFloats + n, add,
                        complex + tile * kTileFloats + 2 * n);
        }
    }
}

}  // namespace

const ConvolverKernels* convolverKernelTable() {
    static constexpr ConvolverKernels kTable{isSilent,   directFir,  addTick,
                                             twist,      untwist,    turn<false>,
                                             turn<true>, storeTiles, multiplyAccumulate};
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
