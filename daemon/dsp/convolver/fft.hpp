#pragma once

#include <cstddef>

namespace octavo::dsp {

/// Complex values are kept in tiles: this many real parts, then as many imaginary parts.
inline constexpr std::size_t kTileBins = 32;
inline constexpr std::size_t kTileFloats = 2 * kTileBins;

inline constexpr std::size_t kLargestFft = 65'536;

/// The s of each node of the tree described below. All sizes share the start of one table.
struct FftRoots {
    const float* real;
    const float* imaginary;
};

/// The most bins that are handled at once: they stay in the first-level cache.
inline constexpr std::size_t kRowBins = 1024;

/// A larger transform is a matrix. Its rows are padded, or a column would share one cache set.
inline constexpr std::size_t kRowPitch = 2 * kRowBins + kTileFloats;

/// Adjacent columns of a matrix, whole tiles wide.
struct Slab {
    std::size_t rows;
    std::size_t width;
};

/// The passes of an FFT made for convolution, for one instruction set; all are real-time safe.
///
/// A block of N samples is a polynomial modulo z^N - i (Crandall's right-angle convolution), so
/// the product of two has the first half of their linear convolution as its real part and the
/// second half as its imaginary part. Each level splits z^2n - s^2 into z^n - s and z^n + s. The
/// moduli form a tree: node 1 is the whole block, and node k splits into 2k and 2k + 1.
///
/// Unlike a general FFT it needs no padding, twisting, reordering or planning, and can stop
/// between any two slabs. The order of the bins depends on the instruction set, and the way back
/// is not scaled. Pointers are aligned to a cache line.
struct FftKernels {
    /// Splits a block until each row of its matrix is a node.
    void (*splitColumns)(FftRoots, Slab, const float* samples, float* tiles) noexcept;

    /// The inverse: `samples` get the real part plus `overlap`, which gets the imaginary part.
    void (*joinColumns)(FftRoots, Slab, float* tiles, float* overlap, float* samples) noexcept;

    /// Splits a node into single bins, which go to every `slots`-th tile of `bins`. Node 1 is read
    /// from `samples` and any other from `tiles`, which are spoiled either way.
    void (*splitRow)(FftRoots, std::size_t node, const float* samples, float* tiles, float* bins,
                     std::size_t slots) noexcept;

    /// The inverse, in place. Node 1 ends as joinColumns() does.
    void (*joinRow)(FftRoots, std::size_t node, float* tiles, float* overlap,
                    float* samples) noexcept;
};

/// The kernels for rows of `width` bins, a power of two from two tiles to kRowBins, in the best
/// instruction set of this machine.
FftKernels fftKernels(std::size_t width);

}  // namespace octavo::dsp
