#include "daemon/dsp/convolver/channel_group.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

namespace octavo::dsp {
namespace {

constexpr float kRecoveryStep = 1.0F / 512;
constexpr float kHoldDecay = 0.98F;
constexpr float kInaudible = 1e-10F;
alignas(kAlignment) constexpr std::array<float, kHeadTaps> kSilentTick{};

std::size_t indexIn(std::vector<std::size_t>& channels, std::size_t channel) {
    const auto index = std::size_t(std::ranges::find(channels, channel) - channels.begin());
    if (index == channels.size()) channels.push_back(channel);
    return index;
}

/// Evenly scattered however many channels there are. A stereo pair takes its turn together, while
/// the spectra that it may share are in cache.
double turnOf(std::size_t channel) {
    const std::size_t pair = channel / 2;
    return std::fmod(double(pair) * std::numbers::phi, 1.0);
}

}  // namespace

ChannelGroup::ChannelGroup(const std::shared_ptr<const PreparedResponse>& response,
                           std::span<const Route> routes)
    : kernels_(convolverKernels()), response_(*response) {
    std::vector<std::size_t> outputs;
    for (const Route& route : routes) {
        wiring_.routes.push_back(
            {indexIn(inputs_, route.input), indexIn(outputs, route.output), route.response});
    }
    std::ranges::stable_sort(wiring_.routes, {}, &Route::output);
    wiring_.inputs = inputs_.size();
    wiring_.outputs = outputs.size();
    for (const std::size_t channel : outputs) outputs_.push_back({channel});
    recent_ = AlignedFloats(wiring_.inputs * 2 * kHeadTaps);
    sums_ = AlignedFloats(wiring_.outputs * kHeadTaps);

    for (std::size_t tier = 0; tier < response->tiers().size(); ++tier) {
        auto tail = std::make_shared<Tail>(response, tier, wiring_, turnOf(outputs.front()));
        if (tail->empty()) continue;
        memory_ = std::max(memory_, tail->memory());
        tails_.push_back(std::move(tail));
    }
}

double ChannelGroup::cost() const noexcept {
    double cost = kHeadCost * double(wiring_.routes.size());
    for (const auto& tail : tails_) cost += tail->cost();
    return cost;
}

void ChannelGroup::process(Block block, bool live) noexcept {
    for (std::size_t done = 0; done < block.frames();) {
        const Block part =
            block.slice(done, std::min(block.frames() - done, kHeadTaps - position_));
        // The tick that holds the last sound counts too.
        if (!isSilent(part)) framesUntilIdle_ = memory_ + kHeadTaps;
        const bool idle = framesUntilIdle_ == 0;
        if (idle) {
            for (const Output& output : outputs_) std::ranges::fill(part[output.channel], 0.0F);
        } else {
            convolve(part);
        }
        done += part.frames();
        position_ = (position_ + part.frames()) % kHeadTaps;
        if (position_ == 0 && !idle) endTick(live);
    }
}

bool ChannelGroup::isSilent(Block part) const noexcept {
    return std::ranges::all_of(inputs_, [&](std::size_t channel) {
        return kernels_.isSilent(part[channel].data(), part.frames());
    });
}

void ChannelGroup::convolve(Block part) noexcept {
    const bool whole = part.frames() == kHeadTaps;
    for (std::size_t input = 0; input < inputs_.size(); ++input) {
        if (whole) {
            kernels_.copyTick(part[inputs_[input]].data(), currentTick(input));
        } else {
            std::ranges::copy(part[inputs_[input]], currentTick(input) + position_);
        }
    }
    alignas(kAlignment) float scratch[kHeadTaps];
    auto route = wiring_.routes.begin();
    for (std::size_t output = 0; output < outputs_.size(); ++output) {
        float* const played = part[outputs_[output].channel].data();
        float* const sum = whole ? played : scratch;
        const float* base = sums_.at(output * kHeadTaps);
        for (; route != wiring_.routes.end() && route->output == output; ++route, base = sum) {
            const auto& head = response_.head(route->response);
            kernels_.directFir(currentTick(route->input), head.taps.at(0), head.count, base, sum,
                               position_, position_ + part.frames());
        }
        if (!whole) std::copy_n(sum + position_, part.frames(), played);
    }
    if (recovery_ < 1) conceal(part);
    for (Output& output : outputs_) output.last = part[output.channel].back();
}

/// A response with a piece missing can be far louder than the whole (a high-pass lets the bass
/// through), so none of it is played.
void ChannelGroup::conceal(Block part) noexcept {
    for (std::size_t n = 0; n < part.frames(); ++n) {
        if (!late_) recovery_ = std::min(recovery_ + kRecoveryStep, 1.0F);
        for (Output& output : outputs_) {
            output.held = std::abs(output.held) < kInaudible ? 0 : output.held * kHoldDecay;
            float& sample = part[output.channel][n];
            sample = recovery_ * sample + (1 - recovery_) * output.held;
        }
    }
}

void ChannelGroup::endTick(bool live) noexcept {
    framesUntilIdle_ -= kHeadTaps;
    for (std::size_t output = 0; output < outputs_.size(); ++output) {
        kernels_.copyTick(kSilentTick.data(), sums_.at(output * kHeadTaps));
    }
    late_ = false;
    for (const auto& tail : tails_) {
        if (!tail->tick(currentTick(0), 2 * kHeadTaps, sums_.at(0), live)) late_ = true;
    }
    if (late_) {
        recovery_ = 0;
        for (Output& output : outputs_) output.held = output.last;
    }
    for (std::size_t input = 0; input < inputs_.size(); ++input) {
        kernels_.copyTick(currentTick(input), currentTick(input) - kHeadTaps);
    }
}

}  // namespace octavo::dsp
