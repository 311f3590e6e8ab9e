#pragma once

#include <cstddef>
#include <span>

#include "daemon/dsp/block.hpp"

/// Operations on each sample by itself. All are real-time safe.
namespace octavo::dsp {

/// Whether every sample is zero.
bool isSilent(std::span<const float> samples) noexcept;
bool isSilent(const ConstBlock& block) noexcept;

/// Copies, with silence in place of NaN, infinity, and magnitudes so far beyond full scale (180 dB)
/// that they can only be garbage. The blocks may be the same.
void copySane(const ConstBlock& from, const Block& to) noexcept;

/// Holds samples to full scale, and returns how many were beyond it.
std::size_t clip(const Block& block) noexcept;

void addScaled(std::span<const float> from, float weight, std::span<float> to) noexcept;

/// Moves `from` over to `to` along a curve whose slope and curvature are zero at both ends. The
/// block starts `position` frames into a fade of `length`.
void crossFade(Block from, ConstBlock to, std::size_t position, std::size_t length) noexcept;

}  // namespace octavo::dsp
