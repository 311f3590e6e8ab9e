#include "daemon/dsp/output/limiter_envelope.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

namespace octavo::dsp {
namespace {

constexpr double kStepsPerOctave = 1 << 28;

/// The release aims 0.06 dB past zero, so that it arrives.
constexpr double kOvershoot = 0.01;

}  // namespace

LimiterEnvelope::LimiterEnvelope(std::size_t attackFrames, std::size_t holdFrames)
    : window_(attackFrames + holdFrames + 1),
      needs_(std::bit_ceil(window_)),
      first_{std::vector<std::int64_t>(attackFrames / 2 + 1)},
      second_{std::vector<std::int64_t>((attackFrames + 1) / 2 + 1)},
      sumToOctaves_(1 / kStepsPerOctave /
                    static_cast<double>(first_.values.size() * second_.values.size())) {}

void LimiterEnvelope::setRelease(double timeConstantFrames) noexcept {
    releaseStep_ = 1 - std::exp(-1 / std::max(timeConstantFrames, 1.0));
}

double LimiterEnvelope::next(double needed) noexcept {
    const double held = largestRecent(needed);
    released_ = std::max(held, released_ + releaseStep_ * (held - kOvershoot - released_));
    const auto steps = static_cast<std::int64_t>(released_ * kStepsPerOctave);
    if (steps == 0) released_ = 0;
    return static_cast<double>(second_.next(first_.next(steps))) * sumToOctaves_;
}

double LimiterEnvelope::largestRecent(double needed) noexcept {
    const auto at = [this](std::size_t index) -> Need& {
        return needs_[(front_ + index) & (needs_.size() - 1)];
    };
    ++now_;
    if (count_ > 0 && at(0).expiry == now_) {
        ++front_;
        --count_;
    }
    if (needed > 0) {
        while (count_ > 0 && at(count_ - 1).octaves <= needed) --count_;
        at(count_++) = {needed, now_ + window_};
    }
    return count_ > 0 ? at(0).octaves : 0;
}

std::int64_t LimiterEnvelope::MovingSum::next(std::int64_t value) noexcept {
    sum += value - values[oldest];
    values[oldest] = value;
    if (++oldest == values.size()) oldest = 0;
    return sum;
}

}  // namespace octavo::dsp
