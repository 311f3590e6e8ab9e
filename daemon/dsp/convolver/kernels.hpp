#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

namespace octavo::dsp {

/// The taps that run as a direct FIR. Partitions are fed, and read, in ticks of as many frames.
inline constexpr std::size_t kHeadTaps = 64;

/// Stored spectra are cut into tiles of this many real parts and then as many imaginary parts. The
/// same tile of all partitions lies together, so the multiply-accumulate reads straight through.
inline constexpr std::size_t kTileBins = 32;
inline constexpr std::size_t kTileFloats = 2 * kTileBins;

/// Points on the unit circle, one for each value that is to be turned.
struct Twiddles {
    const float* real;
    const float* imaginary;
};

/// `rows` runs of `width` samples that lie `stride` apart.
struct Slab {
    std::size_t rows;
    std::size_t width;
    std::size_t stride;
};

/// A sum over partitions of input spectrum times response spectrum.
struct SpectralProducts {
    const float* input;  ///< [tile][slot]
    std::size_t slots;
    std::span<const std::uint32_t> pairs;  ///< the slot that goes with each partition
    const float* response;                 ///< [tile][partition]
};

/// The convolver's inner loops for one instruction set; all are real-time safe. Pointers are
/// aligned to kAlignment unless said, and `complex` values alternate real and imaginary parts.
struct ConvolverKernels {
    /// Any alignment.
    bool (*isSilent)(const float* samples, std::size_t count) noexcept;

    /// Frames `from` to `to` of a tick: out = base + the FIR of `in`, which has a tick of history
    /// before it. Neighbouring frames of `out` may be overwritten.
    void (*directFir)(const float* in, const float* taps, std::size_t tapCount, const float* base,
                      float* out, std::size_t from, std::size_t to) noexcept;

    /// Adds one tick.
    void (*addTick)(const float* from, float* to) noexcept;

    /// Gathers real samples and turns them.
    void (*twist)(const float* samples, Slab, Twiddles, float* complex) noexcept;

    /// Turns back and scatters: out = overlap + real part, and overlap = imaginary part.
    void (*untwist)(const float* complex, Twiddles, Slab, float* overlap, float* out) noexcept;

    void (*turn)(const float* complex, Twiddles, std::size_t count, float* turned) noexcept;
    void (*turnBack)(const float* complex, Twiddles, std::size_t count, float* turned) noexcept;

    /// Stores `bins` values in every `slots`-th tile.
    void (*storeTiles)(const float* complex, std::size_t bins, float* tiles,
                       std::size_t slots) noexcept;

    /// Sets `complex` to the sum, or with `add` adds the sum to it.
    void (*multiplyAccumulate)(const SpectralProducts&, std::size_t bins, bool add,
                               float* complex) noexcept;
};

/// The kernels for the best instruction set of this machine.
const ConvolverKernels& convolverKernels();

}  // namespace octavo::dsp
