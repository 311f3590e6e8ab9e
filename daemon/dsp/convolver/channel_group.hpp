#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <vector>

#include "daemon/dsp/block.hpp"
#include "daemon/dsp/convolver/tail.hpp"

namespace octavo::dsp {

/// Convolves channels that routes tie together: one channel as a rule, two in true stereo.
class ChannelGroup {
public:
    ChannelGroup(const std::shared_ptr<const PreparedResponse>& response,
                 std::span<const Route> routes);

    void process(Block block, bool live) noexcept;

    bool asleep() const noexcept { return framesUntilIdle_ == 0; }
    void skip(std::size_t frames) noexcept { position_ = (position_ + frames) % kHeadTaps; }

    double cost() const noexcept;
    std::span<const std::shared_ptr<Tail>> tails() const noexcept { return tails_; }

private:
    struct Output {
        std::size_t channel;
        float last = 0;  ///< the newest sample played
        float held = 0;  ///< dies away in place of the output while a worker is late
    };

    bool isSilent(Block part) const noexcept;
    void convolve(Block part) noexcept;
    void conceal(Block part) noexcept;
    void endTick(bool live) noexcept;
    float* currentTick(std::size_t input) noexcept {
        return recent_.at((2 * input + 1) * kHeadTaps);
    }

    const ConvolverKernels& kernels_;
    const PreparedResponse& response_;
    std::vector<std::size_t> inputs_;
    std::vector<Output> outputs_;
    Wiring wiring_;
    std::vector<std::shared_ptr<Tail>> tails_;
    AlignedFloats recent_;  ///< for each input, the previous tick and the current one
    AlignedFloats sums_;    ///< for each output, what the tails add to the current tick
    std::size_t position_ = 0;

    /// Silence for this long leaves only zeros inside, and time can stand still until it ends.
    std::size_t memory_ = 2 * kHeadTaps;
    std::size_t framesUntilIdle_ = 0;

    bool late_ = false;
    float recovery_ = 1;  ///< the fade back in after a late worker
};

}  // namespace octavo::dsp
