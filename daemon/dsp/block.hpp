#pragma once

#include <algorithm>
#include <cstddef>
#include <span>
#include <type_traits>
#include <vector>

namespace octavo::dsp {

/// A view of planar samples. It owns nothing, and slicing it allocates nothing.
template <typename Sample>
class BasicBlock {
public:
    BasicBlock() = default;
    BasicBlock(Sample* const* channels, std::size_t channelCount, std::size_t frames,
               std::size_t offset = 0) noexcept
        : channels_(channels), channelCount_(channelCount), frames_(frames), offset_(offset) {}

    operator BasicBlock<const Sample>() const noexcept requires(!std::is_const_v<Sample>) {
        return {channels_, channelCount_, frames_, offset_};
    }

    std::size_t channels() const noexcept { return channelCount_; }
    std::size_t frames() const noexcept { return frames_; }

    std::span<Sample> operator[](std::size_t channel) const noexcept {
        return {channels_[channel] + offset_, frames_};
    }

    BasicBlock slice(std::size_t start, std::size_t frames) const noexcept {
        return {channels_, channelCount_, frames, offset_ + start};
    }

private:
    Sample* const* channels_ = nullptr;
    std::size_t channelCount_ = 0;
    std::size_t frames_ = 0;
    std::size_t offset_ = 0;
};

using Block = BasicBlock<float>;
using ConstBlock = BasicBlock<const float>;

/// Costs nothing where both are the same samples.
inline void copy(ConstBlock from, Block to) noexcept {
    for (std::size_t c = 0; c < from.channels(); ++c) {
        if (from[c].data() == to[c].data()) continue;
        std::copy(from[c].begin(), from[c].end(), to[c].begin());
    }
}

inline void silence(Block block) noexcept {
    for (std::size_t c = 0; c < block.channels(); ++c) {
        std::fill(block[c].begin(), block[c].end(), 0.0F);
    }
}

/// Owns planar samples, zeroed at first.
class Buffer {
public:
    Buffer() = default;
    Buffer(std::size_t channels, std::size_t frames)
        : samples_(channels * frames), frames_(frames) {
        for (std::size_t c = 0; c < channels; ++c)
            channels_.push_back(samples_.data() + c * frames);
    }
    Buffer(Buffer&&) = default;
    Buffer& operator=(Buffer&&) = default;

    std::size_t channels() const noexcept { return channels_.size(); }
    std::size_t frames() const noexcept { return frames_; }

    Block all() noexcept { return first(frames_); }
    ConstBlock all() const noexcept { return {channels_.data(), channels_.size(), frames_}; }
    Block first(std::size_t frames) noexcept {
        return {channels_.data(), channels_.size(), frames};
    }

private:
    std::vector<float> samples_;
    std::vector<float*> channels_;
    std::size_t frames_ = 0;
};

inline void interleave(ConstBlock from, std::span<float> to) noexcept {
    for (std::size_t c = 0; c < from.channels(); ++c) {
        const auto channel = from[c];
        for (std::size_t n = 0; n < channel.size(); ++n) to[n * from.channels() + c] = channel[n];
    }
}

inline void deinterleave(std::span<const float> from, Block to) noexcept {
    for (std::size_t c = 0; c < to.channels(); ++c) {
        const auto channel = to[c];
        for (std::size_t n = 0; n < channel.size(); ++n) channel[n] = from[n * to.channels() + c];
    }
}

}  // namespace octavo::dsp
