#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <limits>

namespace octavo::audio {

/// Counts a device's callbacks, the time spent in them and its xruns. Sound servers' ALSA plugins
/// report no xruns, so time for which no frames ever come counts as one too.
class CycleCounter {
public:
    CycleCounter(double rate, std::size_t period) noexcept;

    /// Audio thread, real-time safe. Times are in seconds; `xrun` is what the device said.
    void count(std::size_t frames, double began, double ended, bool xrun) noexcept;

    /// Audio thread: time that has just passed without frames was no xrun.
    void excuseGap() noexcept { excusedWindows_ = 2; }

    /// Any thread. All run from the start.
    std::uint64_t callbacks() const noexcept { return callbacks_.load(std::memory_order_acquire); }
    std::uint64_t xruns() const noexcept { return xruns_.load(std::memory_order_relaxed); }
    double soundSeconds() const noexcept { return soundSeconds_.load(std::memory_order_relaxed); }
    double busySeconds() const noexcept { return busySeconds_.load(std::memory_order_relaxed); }

private:
    static constexpr double kNever = std::numeric_limits<double>::infinity();

    double rate_;
    double windowSeconds_;
    double gapSeconds_;
    std::atomic<std::uint64_t> callbacks_ = 0;
    std::atomic<std::uint64_t> xruns_ = 0;
    std::atomic<double> soundSeconds_ = 0;
    std::atomic<double> busySeconds_ = 0;

    // The audio thread's alone. The lag is the time passed less the sound played.
    double windowEnd_ = 0;
    double leastLag_ = kNever;
    double formerLeastLag_ = kNever;
    /// Windows for which a gap would be one already counted, or a device still filling its buffer.
    int excusedWindows_ = 2;
};

}  // namespace octavo::audio
