#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <memory>

#include "daemon/dsp/convolver/tier_filter.hpp"

namespace octavo::dsp {

/// Runs one tier for a group of channels: collects ticks into blocks, paces the work on them and
/// plays the results. The audio thread does that work until a worker thread offers to.
class Tail {
public:
    /// `turn`, from 0 to below 1, shifts the blocks in time, so that many channels take turns.
    Tail(std::shared_ptr<const PreparedResponse> response, std::size_t tier, const Wiring& wiring,
         double turn);

    // Any thread.

    bool empty() const noexcept { return filter_.empty(); }
    double cost() const noexcept { return filter_.cost(); }

    /// The frames from a block's arrival until its result is due; 0 if no worker can take it.
    std::size_t slack() const noexcept { return depth_ == kWorkerDepth ? tier_.slack : 0; }

    /// After this many frames of silence nothing but zeros is left inside.
    std::size_t memory() const noexcept {
        return tier_.firstTap() + (tier_.count + 2) * tier_.size;
    }

    /// Promises that from now on some thread keeps calling work(). Only for a tail with slack.
    void offerWorker() noexcept { offered_.store(true, std::memory_order_relaxed); }

    /// The blocks that came too late since the last call.
    std::uint64_t takeLateCount() noexcept { return late_.exchange(0, std::memory_order_relaxed); }

    // Worker threads, any number at once.

    /// Does a bounded piece of work. False if there is none, or another worker is at it.
    bool work() noexcept;

    // The audio thread; real-time safe, and never waits.

    /// Takes the tick that has just ended from each input, `inputStride` apart, and adds the next
    /// tick of each output to `sums`. False if a late worker has left nothing valid to add.
    /// A worker's offer is taken up only when `live`.
    bool tick(const float* inputs, std::size_t inputStride, float* sums, bool live) noexcept;

private:
    /// Blocks of input that can wait: a worker may fall two behind and lose none.
    static constexpr std::size_t kWorkerDepth = 4;

    void takeResult(bool live) noexcept;
    void takeWorkersResult() noexcept;
    void endBlock() noexcept;
    bool step(std::uint64_t block) noexcept;
    float* inputBlock(std::uint64_t block) noexcept {
        return inputs_.at((block & (depth_ - 1)) * inputCount_ * tier_.size);
    }
    float* outputBlock(std::uint64_t block) noexcept {
        return outputs_.at((tier_.slack > 0 ? block % 2 : 0) * outputCount_ * tier_.size);
    }

    const ConvolverKernels& kernels_;
    std::shared_ptr<const PreparedResponse> response_;
    Tier tier_;
    std::size_t inputCount_;
    std::size_t outputCount_;
    std::size_t depth_;
    AlignedFloats inputs_;
    AlignedFloats outputs_;
    TierFilter filter_;  ///< the audio thread's, then that of the worker that holds claimed_

    // The audio thread's own.
    std::uint64_t blocks_ = 0;       ///< collected so far
    std::size_t position_;           ///< in the block that is being collected
    std::size_t spoiledBlocks_ = 0;  ///< until a dropped block has left the delay line
    float* filling_;                 ///< null while the queue is full
    const float* playing_;           ///< null while there is no valid result
    bool working_ = false;
    bool handedOver_ = false;

    // Between the threads. posted_ stays 0 until the hand-over.
    alignas(kAlignment) std::atomic<std::uint64_t> posted_ = 0;
    std::atomic<std::uint64_t> finished_ = 0;
    std::atomic<std::uint64_t> late_ = 0;
    std::atomic<bool> offered_ = false;
    std::atomic<bool> claimed_ = false;
    static_assert(std::atomic<std::uint64_t>::is_always_lock_free);
};

}  // namespace octavo::dsp
