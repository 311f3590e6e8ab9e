#include "daemon/dsp/samplewise.hpp"

#include <bit>
#include <cstdint>

#include "daemon/dsp/convolver/kernels.hpp"
#include "daemon/dsp/s_curve.hpp"

namespace octavo::dsp {
namespace {

/// Magnitudes order like their bits, with infinity and NaN last, and integers vectorise freely.
constexpr std::int32_t magnitudeBits(float sample) noexcept {
    return std::bit_cast<std::int32_t>(sample) & 0x7FFFFFFF;
}

}  // namespace

bool isSilent(std::span<const float> samples) noexcept {
    return convolverKernels().isSilent(samples.data(), samples.size());
}

bool isSilent(const ConstBlock& block) noexcept {
    for (std::size_t c = 0; c < block.channels(); ++c) {
        if (!isSilent(block[c])) return false;
    }
    return true;
}

void copySane(const ConstBlock& from, const Block& to) noexcept {
    constexpr std::int32_t kGarbage = magnitudeBits(1e9F);
    for (std::size_t c = 0; c < from.channels(); ++c) {
        const auto source = from[c];
        const auto target = to[c];
        for (std::size_t n = 0; n < source.size(); ++n) {
            const std::int32_t keep = magnitudeBits(source[n]) < kGarbage ? -1 : 0;
            target[n] = std::bit_cast<float>(std::bit_cast<std::int32_t>(source[n]) & keep);
        }
    }
}

std::size_t clip(const Block& block) noexcept {
    constexpr std::int32_t kFullScale = magnitudeBits(1);
    std::size_t clipped = 0;
    for (std::size_t c = 0; c < block.channels(); ++c) {
        std::uint32_t beyond = 0;
        for (const float sample : block[c]) beyond += magnitudeBits(sample) > kFullScale ? 1U : 0U;
        if (beyond == 0) continue;
        for (float& sample : block[c]) sample = std::clamp(sample, -1.0F, 1.0F);
        clipped += beyond;
    }
    return clipped;
}

void addScaled(std::span<const float> from, float weight, std::span<float> to) noexcept {
    for (std::size_t n = 0; n < from.size(); ++n) to[n] += weight * from[n];
}

void crossFade(Block from, ConstBlock to, std::size_t position, std::size_t length) noexcept {
    const double step = 1 / static_cast<double>(length);
    for (std::size_t n = 0; n < from.frames(); ++n) {
        const double x = std::min(static_cast<double>(position + n + 1) * step, 1.0);
        const double share = sCurve(x);
        for (std::size_t c = 0; c < from.channels(); ++c) {
            from[c][n] = static_cast<float>((1 - share) * from[c][n] + share * to[c][n]);
        }
    }
}

}  // namespace octavo::dsp
