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

/// A piece of a transform: `rows` runs of `width` adjacent values, whole tiles each.
struct Slab {
    std::size_t rows;
    std::size_t width;
    std::size_t tilePitch;    ///< floats from row to row among the tiles
    std::size_t samplePitch;  ///< the same among the real samples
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
    /// Splits a node until each row is a node of its own. Works in place, or reads `samples` if
    /// they are not null.
    void (*split)(FftRoots, const Slab&, std::size_t node, const float* samples,
                  float* tiles) noexcept;

    /// The inverse of split(). If `samples` are not null they get the real part plus `overlap`,
    /// and `overlap` gets the imaginary part.
    void (*join)(FftRoots, const Slab&, std::size_t node, float* tiles, float* overlap,
                 float* samples) noexcept;

    /// Splits `count` tiles, which are the nodes from `node` on, into single bins, and stores them
    /// in every `slots`-th tile of `bins`.
    void (*splitTiles)(FftRoots, const float* tiles, std::size_t count, std::size_t node,
                       float* bins, std::size_t slots) noexcept;

    /// The inverse of splitTiles(), in place.
    void (*joinTiles)(FftRoots, float* tiles, std::size_t count, std::size_t node) noexcept;
};

/// The kernels for the best instruction set of this machine. Not real-time safe.
const FftKernels& fftKernels();

}  // namespace octavo::dsp
