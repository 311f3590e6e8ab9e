#include "daemon/dsp/convolver/tail.hpp"

namespace octavo::dsp {
namespace {

/// Smaller blocks are due before a sleeping thread can be relied on to wake.
constexpr std::size_t kSmallestWorkerBlock = 1024;

/// After so many steps a worker looks for something more urgent.
constexpr int kStepsAtOnce = 16;

/// How many frames into its cycle of work a tail begins.
std::size_t startOffset(double turn, const Tier& tier) {
    return static_cast<std::size_t>(turn * double(kBlocksAtOnce * tier.size)) / kHeadTaps *
           kHeadTaps;
}

}  // namespace

Tail::Tail(std::shared_ptr<const PreparedResponse> response, std::size_t tier, const Wiring& wiring,
           double turn)
    : kernels_(convolverKernels()),
      response_(std::move(response)),
      tier_(response_->tiers()[tier].tier),
      inputCount_(wiring.inputs),
      outputCount_(wiring.outputs),
      depth_(tier_.slack == 0                    ? 1
             : tier_.size < kSmallestWorkerBlock ? 2
                                                 : kWorkerDepth),
      inputs_(depth_ * inputCount_ * tier_.size),
      outputs_((tier_.slack > 0 ? 2 : 1) * outputCount_ * tier_.size),
      filter_(response_->tiers()[tier], wiring, startOffset(turn, tier_) / tier_.size),
      position_(startOffset(turn, tier_) % tier_.size),
      filling_(inputBlock(0)),
      playing_(outputBlock(0)) {}

bool Tail::tick(const float* inputs, std::size_t inputStride, float* sums, bool live) noexcept {
    const std::size_t size = tier_.size;
    for (std::size_t input = 0; filling_ != nullptr && input < inputCount_; ++input) {
        kernels_.collectTick(inputs + input * inputStride, filling_ + input * size + position_);
    }
    position_ += kHeadTaps;
    if (position_ == tier_.slack) {
        takeResult(live);
    } else if (working_) {
        const double due = double(position_) / double(tier_.slack);
        while (working_ && filter_.progress() < due) working_ = !step(blocks_ - 1);
    }
    if (position_ == size) endBlock();
    if (playing_ == nullptr) return false;
    const float* const next = playing_ + ((position_ - tier_.slack) & (size - 1));
    for (std::size_t output = 0; output < outputCount_; ++output) {
        kernels_.addTick(next + output * size, sums + output * kHeadTaps);
    }
    return true;
}

bool Tail::step(std::uint64_t block) noexcept {
    return filter_.step(inputBlock(block), outputBlock(block));
}

void Tail::takeResult(bool live) noexcept {
    if (handedOver_) return takeWorkersResult();
    while (working_) working_ = !step(blocks_ - 1);
    playing_ = outputBlock(blocks_ - 1);
    if (live && offered_.load(std::memory_order_relaxed)) {
        handedOver_ = true;
        finished_.store(blocks_, std::memory_order_relaxed);
    }
}

void Tail::takeWorkersResult() noexcept {
    const bool late = finished_.load(std::memory_order_acquire) < blocks_;
    if (late) late_.fetch_add(1, std::memory_order_relaxed);
    // A result just before a dropped block is right, but would only interrupt the silence.
    playing_ =
        late || spoiledBlocks_ > 0 || filling_ == nullptr ? nullptr : outputBlock(blocks_ - 1);
    if (spoiledBlocks_ > 0) --spoiledBlocks_;
}

void Tail::endBlock() noexcept {
    position_ = 0;
    if (tier_.slack == 0) {
        for (bool done = false; !done;) done = step(0);
    } else if (!handedOver_) {
        filling_ = inputBlock(++blocks_);
        working_ = true;
    } else {
        if (filling_ == nullptr) {
            spoiledBlocks_ = tier_.count + 1;
        } else {
            posted_.store(++blocks_, std::memory_order_release);
        }
        const std::uint64_t waiting = blocks_ - finished_.load(std::memory_order_acquire);
        filling_ = waiting < depth_ ? inputBlock(blocks_) : nullptr;
    }
}

bool Tail::work() noexcept {
    const std::uint64_t posted = posted_.load(std::memory_order_acquire);
    if (posted <= finished_.load(std::memory_order_relaxed)) return false;
    if (claimed_.exchange(true, std::memory_order_acquire)) return false;
    const std::uint64_t block = finished_.load(std::memory_order_relaxed);
    for (int steps = 0; block < posted && steps < kStepsAtOnce; ++steps) {
        if (!step(block)) continue;
        finished_.store(block + 1, std::memory_order_release);
        break;
    }
    claimed_.store(false, std::memory_order_release);
    return true;
}

}  // namespace octavo::dsp
