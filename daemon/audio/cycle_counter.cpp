#include "daemon/audio/cycle_counter.hpp"

#include <algorithm>

namespace octavo::audio {

CycleCounter::CycleCounter(double rate, std::size_t period) noexcept
    : rate_(rate),
      windowSeconds_(std::max(0.25, 8 * static_cast<double>(period) / rate)),
      gapSeconds_(std::max(0.0015, 0.75 * static_cast<double>(period) / rate)) {}

void CycleCounter::count(std::size_t frames, double began, double ended, bool xrun) noexcept {
    const double played = soundSeconds() + static_cast<double>(frames) / rate_;
    soundSeconds_.store(played, std::memory_order_relaxed);
    busySeconds_.store(busySeconds() + ended - began, std::memory_order_relaxed);
    if (xrun) {
        xruns_.fetch_add(1, std::memory_order_relaxed);
        excusedWindows_ = 2;
    }

    // A late callback is made up for, so only lost time raises the least lag of a whole window.
    leastLag_ = std::min(leastLag_, began - played);
    if (played >= windowEnd_) {
        if (excusedWindows_ > 0) {
            --excusedWindows_;
        } else if (leastLag_ > formerLeastLag_ + gapSeconds_) {
            xruns_.fetch_add(1, std::memory_order_relaxed);
        }
        formerLeastLag_ = leastLag_;
        leastLag_ = kNever;
        windowEnd_ = played + windowSeconds_;
    }
    callbacks_.fetch_add(1, std::memory_order_release);
}

}  // namespace octavo::audio
