#pragma once

#include <cstddef>
#include <string>

#include "control/event_loop.hpp"

namespace octavo::control {

/// Logs warnings that the network can provoke: one in each interval, with a count of those left
/// out before it. Control thread only.
class ThrottledLog {
public:
    ThrottledLog(const EventLoop& loop, EventLoop::Clock::duration interval)
        : loop_(loop), interval_(interval) {}

    /// `line` is made printable here.
    void warn(const std::string& line);

private:
    const EventLoop& loop_;
    EventLoop::Clock::duration interval_;
    EventLoop::Clock::time_point quietUntil_{};
    std::size_t leftOut_ = 0;
};

}  // namespace octavo::control
