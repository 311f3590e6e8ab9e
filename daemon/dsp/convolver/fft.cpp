#include "daemon/dsp/convolver/fft.hpp"

#include <bit>
#include <cstdint>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "daemon/dsp/convolver/fft.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace octavo::dsp::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
using Tag = hn::CappedTag<float, 8>;
using Vector = hn::Vec<Tag>;
constexpr Tag kTag;
constexpr std::size_t kLanes = hn::MaxLanes(kTag);

struct Complex {
    Vector real;
    Vector imaginary;
};

HWY_INLINE Complex load(const float* tile) {
    return {hn::Load(kTag, tile), hn::Load(kTag, tile + kTileBins)};
}

HWY_INLINE void store(const Complex& value, float* tile) {
    hn::Store(value.real, kTag, tile);
    hn::Store(value.imaginary, kTag, tile + kTileBins);
}

HWY_INLINE Complex rootOf(FftRoots roots, std::size_t node) {
    return {hn::Set(kTag, roots.real[node]), hn::Set(kTag, roots.imaginary[node])};
}

/// a + sb and a - sb, or on the way back twice the inverse of that.
template <bool kBack>
HWY_INLINE void butterfly(Complex& a, Complex& b, const Complex& s) {
    if constexpr (kBack) {
        const Complex d{a.real - b.real, a.imaginary - b.imaginary};
        a = {a.real + b.real, a.imaginary + b.imaginary};
        b = {hn::MulAdd(d.imaginary, s.imaginary, d.real * s.real),
             hn::NegMulAdd(d.real, s.imaginary, d.imaginary * s.real)};
    } else {
        const Complex t{hn::NegMulAdd(b.imaginary, s.imaginary, b.real * s.real),
                        hn::MulAdd(b.real, s.imaginary, b.imaginary * s.real)};
        b = {a.real - t.real, a.imaginary - t.imaginary};
        a = {a.real + t.real, a.imaginary + t.imaginary};
    }
}

/// All the levels between kCount vectors, in registers.
template <bool kBack, std::size_t kCount>
HWY_INLINE void levelsAcross(Complex* x, FftRoots roots, std::size_t node) {
    if constexpr (kCount > 1) {
        constexpr std::size_t kHalf = kCount / 2;
        if constexpr (kBack) {
            levelsAcross<kBack, kHalf>(x, roots, 2 * node);
            levelsAcross<kBack, kHalf>(x + kHalf, roots, 2 * node + 1);
        }
        const Complex s = rootOf(roots, node);
#pragma GCC unroll 16
        for (std::size_t n = 0; n < kHalf; ++n) butterfly<kBack>(x[n], x[n + kHalf], s);
        if constexpr (!kBack) {
            levelsAcross<kBack, kHalf>(x, roots, 2 * node);
            levelsAcross<kBack, kHalf>(x + kHalf, roots, 2 * node + 1);
        }
    }
}

#if HWY_TARGET == HWY_SCALAR

template <bool kBack, std::size_t kRun>
HWY_INLINE void levelsWithin(Complex*, FftRoots, std::size_t) {}

#else

/// Trades the odd runs of kRun lanes in `a` for the even runs in `b`. Its own inverse.
template <std::size_t kRun>
HWY_INLINE void trade(Vector& a, Vector& b) {
    const Vector first = a;
    if constexpr (kRun == 1) {
        a = hn::OddEven(hn::DupEven(b), first);
        b = hn::OddEven(b, hn::DupOdd(first));
    } else if constexpr (kRun == 2) {
        const hn::Repartition<double, Tag> pairs;
        const auto x = hn::BitCast(pairs, a);
        const auto y = hn::BitCast(pairs, b);
        a = hn::BitCast(kTag, hn::InterleaveLower(pairs, x, y));
        b = hn::BitCast(kTag, hn::InterleaveUpper(pairs, x, y));
    } else {
        a = hn::ConcatLowerLower(kTag, b, first);
        b = hn::ConcatUpperUpper(kTag, b, first);
    }
}

/// Consecutive values, each in kRun lanes.
template <std::size_t kRun>
HWY_INLINE Vector loadRuns(const float* values) {
    if constexpr (kRun == 1) return hn::LoadU(kTag, values);
    const hn::RebindToUnsigned<Tag> words;
    constexpr auto kBytes = [](std::size_t lane) {
        return std::uint32_t(0x03020100 + 0x04040404 * (lane / kRun));
    };
    HWY_ALIGN static constexpr std::uint32_t kPicks[]{kBytes(0), kBytes(1), kBytes(2), kBytes(3),
                                                      kBytes(4), kBytes(5), kBytes(6), kBytes(7)};
    const auto four = hn::BitCast(words, hn::LoadDup128(kTag, values));
    return hn::BitCast(kTag, hn::TableLookupBytes(four, hn::Load(words, kPicks)));
}

/// The levels between the lanes of a tile's vectors, from nodes of 2 x kRun values down.
template <bool kBack, std::size_t kRun>
HWY_INLINE void levelsWithin(Complex* x, FftRoots roots, std::size_t firstNode) {
    if constexpr (kRun > 0) {
        if constexpr (kBack) levelsWithin<kBack, kRun / 2>(x, roots, 2 * firstNode);
#pragma GCC unroll 4
        for (std::size_t n = 0; n < kTileBins / kLanes; n += 2) {
            const std::size_t node = firstNode + n / 2 * kLanes / kRun;
            const Complex s{loadRuns<kRun>(roots.real + node),
                            loadRuns<kRun>(roots.imaginary + node)};
            if constexpr (kBack) butterfly<kBack>(x[n], x[n + 1], s);
            trade<kRun>(x[n].real, x[n + 1].real);
            trade<kRun>(x[n].imaginary, x[n + 1].imaginary);
            if constexpr (!kBack) butterfly<kBack>(x[n], x[n + 1], s);
        }
        if constexpr (!kBack) levelsWithin<kBack, kRun / 2>(x, roots, 2 * firstNode);
    }
}

#endif

template <bool kBack>
HWY_INLINE void transformTile(FftRoots roots, std::size_t node, const float* from, float* to) {
    constexpr std::size_t kCount = kTileBins / kLanes;
    Complex x[kCount];
#pragma GCC unroll 32
    for (std::size_t n = 0; n < kCount; ++n) x[n] = load(from + n * kLanes);
    if constexpr (kBack) levelsWithin<kBack, kLanes / 2>(x, roots, node * kCount);
    levelsAcross<kBack, kCount>(x, roots, node);
    if constexpr (!kBack) levelsWithin<kBack, kLanes / 2>(x, roots, node * kCount);
#pragma GCC unroll 32
    for (std::size_t n = 0; n < kCount; ++n) store(x[n], to + n * kLanes);
}

/// The ends of a pass. The outermost one meets the real samples.
struct InPlace {
    static HWY_INLINE Complex read(const float* tile, std::size_t) { return load(tile); }
    static HWY_INLINE void write(const Complex& x, float* tile, std::size_t) { store(x, tile); }
};

struct FromSamples : InPlace {
    const float* samples;
    HWY_INLINE Complex read(const float*, std::size_t n) const {
        return {hn::Load(kTag, samples + n), hn::Zero(kTag)};
    }
};

struct ToSamples : InPlace {
    float* overlap;
    float* samples;
    HWY_INLINE void write(const Complex& x, float*, std::size_t n) const {
        hn::Store(x.real + hn::Load(kTag, overlap + n), kTag, samples + n);
        hn::Store(x.imaginary, kTag, overlap + n);
    }
};

/// Rows of `width` values that lie a pitch apart, among the tiles and among the real samples.
struct Grid {
    std::size_t rows;
    std::size_t width;
    std::size_t tilePitch;
    std::size_t samplePitch;
};

/// One or two levels of the nodes that are `span` rows long.
template <bool kBack, std::size_t kRadix, typename Ends>
HWY_INLINE void pass(FftRoots roots, const Grid grid, std::size_t span, std::size_t node,
                     float* tiles, const Ends ends) {
    const std::size_t leg = span / kRadix;
    const std::size_t tileLeg = leg * grid.tilePitch;
    const std::size_t sampleLeg = leg * grid.samplePitch;
#pragma GCC unroll 1
    for (std::size_t first = 0; first < grid.rows; first += span, ++node) {
#pragma GCC unroll 1
        for (std::size_t row = first; row < first + leg; ++row) {
            for (std::size_t column = 0; column < grid.width; column += kTileBins) {
                float* tile = tiles + row * grid.tilePitch + 2 * column;
                const std::size_t sample = row * grid.samplePitch + column;
#pragma GCC unroll 4
                for (std::size_t n = 0; n < kTileBins; n += kLanes) {
                    Complex x[kRadix];
#pragma GCC unroll 4
                    for (std::size_t k = 0; k < kRadix; ++k) {
                        x[k] = ends.read(tile + k * tileLeg + n, sample + k * sampleLeg + n);
                    }
                    levelsAcross<kBack, kRadix>(x, roots, node);
#pragma GCC unroll 4
                    for (std::size_t k = 0; k < kRadix; ++k) {
                        ends.write(x[k], tile + k * tileLeg + n, sample + k * sampleLeg + n);
                    }
                }
            }
        }
    }
}

/// The outermost pass takes one level if that leaves an even number for the others.
HWY_INLINE std::size_t outerRadix(const Grid& grid) {
    return std::countr_zero(grid.rows) % 2 == 1 ? 2 : 4;
}

template <bool kBack, typename Ends>
HWY_INLINE void outerPass(FftRoots roots, const Grid& grid, std::size_t node, float* tiles,
                          Ends ends) {
    if (outerRadix(grid) == 2) {
        pass<kBack, 2>(roots, grid, grid.rows, node, tiles, ends);
    } else {
        pass<kBack, 4>(roots, grid, grid.rows, node, tiles, ends);
    }
}

template <typename Ends>
HWY_INLINE void split(FftRoots roots, const Grid grid, std::size_t node, float* tiles, Ends ends) {
    outerPass<false>(roots, grid, node, tiles, ends);
#pragma GCC unroll 2
    for (std::size_t nodes = outerRadix(grid); nodes < grid.rows; nodes *= 4) {
        pass<false, 4>(roots, grid, grid.rows >> std::countr_zero(nodes), node * nodes, tiles,
                       InPlace{});
    }
}

template <typename Ends>
HWY_INLINE void join(FftRoots roots, const Grid grid, std::size_t node, float* tiles, Ends ends) {
#pragma GCC unroll 2
    for (std::size_t span = 4; span < grid.rows; span *= 4) {
        pass<true, 4>(roots, grid, span, node * (grid.rows >> std::countr_zero(span)), tiles,
                      InPlace{});
    }
    outerPass<true>(roots, grid, node, tiles, ends);
}

void splitColumns(FftRoots roots, Slab slab, const float* samples, float* tiles) noexcept {
    split(roots, {slab.rows, slab.width, kRowPitch, kRowBins}, 1, tiles, FromSamples{{}, samples});
}

void joinColumns(FftRoots roots, Slab slab, float* tiles, float* overlap, float* samples) noexcept {
    join(roots, {slab.rows, slab.width, kRowPitch, kRowBins}, 1, tiles,
         ToSamples{{}, overlap, samples});
}

HWY_NOINLINE void splitTiles(FftRoots roots, const float* tiles, std::size_t count,
                             std::size_t node, float* bins, std::size_t slots) {
    for (std::size_t n = 0; n < count; ++n) {
        transformTile<false>(roots, node + n, tiles + n * kTileFloats,
                             bins + n * slots * kTileFloats);
    }
}

HWY_NOINLINE void joinTiles(FftRoots roots, float* tiles, std::size_t count, std::size_t node) {
    for (std::size_t n = 0; n < count; ++n) {
        transformTile<true>(roots, node + n, tiles + n * kTileFloats, tiles + n * kTileFloats);
    }
}

// Short rows would spend more on finding their way than on arithmetic if their size were not fixed.

template <std::size_t kTiles>
void splitRow(FftRoots roots, std::size_t node, const float* samples, float* tiles, float* bins,
              std::size_t slots) noexcept {
    constexpr Grid kRow{kTiles, kTileBins, kTileFloats, kTileBins};
    if (kTiles * kTileBins < kRowBins || node == 1) {
        split(roots, kRow, 1, tiles, FromSamples{{}, samples});
    } else {
        split(roots, kRow, node, tiles, InPlace{});
    }
    splitTiles(roots, tiles, kTiles, node * kTiles, bins, slots);
}

template <std::size_t kTiles>
void joinRow(FftRoots roots, std::size_t node, float* tiles, float* overlap,
             float* samples) noexcept {
    constexpr Grid kRow{kTiles, kTileBins, kTileFloats, kTileBins};
    joinTiles(roots, tiles, kTiles, node * kTiles);
    if (kTiles * kTileBins < kRowBins || node == 1) {
        join(roots, kRow, 1, tiles, ToSamples{{}, overlap, samples});
    } else {
        join(roots, kRow, node, tiles, InPlace{});
    }
}

template <std::size_t kTiles = kRowBins / kTileBins>
FftKernels kernelsFor(std::size_t width) {
    if constexpr (kTiles > 2) {
        if (width < kTiles * kTileBins) return kernelsFor<kTiles / 2>(width);
    }
    return {splitColumns, joinColumns, splitRow<kTiles>, joinRow<kTiles>};
}

}  // namespace

FftKernels fftKernelsOfTarget(std::size_t width) {
    return kernelsFor(width);
}

}  // namespace octavo::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace octavo::dsp {

HWY_EXPORT(fftKernelsOfTarget);

FftKernels fftKernels(std::size_t width) {
    return HWY_DYNAMIC_DISPATCH(fftKernelsOfTarget)(width);
}

}  // namespace octavo::dsp
#endif
