#pragma once

#include <cstddef>
#include <cstdint>

#include "daemon/dsp/convolver/fft.hpp"

namespace octavo::dsp {

/// The taps that run as a direct FIR. Partitions are fed, and read, in ticks of as many frames.
inline constexpr std::size_t kHeadTaps = 64;

/// Fetching spectra takes longer than multiplying them, so each visit sums for this many blocks.
inline constexpr std::size_t kBlocksAtOnce = 4;

/// A sum over partitions of input spectrum times response spectrum. The same tile of all
/// partitions lies together, so that memory is read straight through.
struct SpectralProducts {
    std::size_t tiles;
    const float* input;
    std::size_t inputPitch;  ///< floats from tile to tile
    const float* response;
    std::size_t responsePitch;
    std::size_t partitions;
    /// For each partition and then each block, where in an input tile its partner lies.
    const std::uint32_t* partners;
    /// Bit n is set if the partition of age n is there. Its input is known for n + 1 blocks only.
    unsigned young = 0;
};

/// The convolver's inner loops for one instruction set; all are real-time safe. Pointers are
/// aligned to kAlignment unless said.
struct ConvolverKernels {
    /// Any alignment.
    bool (*isSilent)(const float* samples, std::size_t count) noexcept;

    /// Frames `from` to `to` of a tick: out = base + the FIR of `in`, which has a tick of history
    /// before it. `base` and `out` have any alignment; more frames of `out` may be overwritten.
    void (*directFir)(const float* in, const float* taps, std::size_t tapCount, const float* base,
                      float* out, std::size_t from, std::size_t to) noexcept;

    /// `from` has any alignment.
    void (*copyTick)(const float* from, float* to) noexcept;

    /// These take one tick, and fetch the next one of the block that they walk through.
    void (*collectTick)(const float* tick, float* block) noexcept;
    void (*addTick)(const float* block, float* tick) noexcept;

    /// sum = base + the products for one block. `base` may be null.
    void (*sumOneBlock)(const SpectralProducts&, const float* base, float* sum) noexcept;

    /// The products for kBlocksAtOnce blocks, added to `sums` or else in their place.
    void (*sumBlocks)(const SpectralProducts&, bool add, float* const* sums) noexcept;
};

/// The kernels for the best instruction set of this machine.
const ConvolverKernels& convolverKernels();

}  // namespace octavo::dsp
