#pragma once

#include <deque>
#include <functional>
#include <future>
#include <memory>

#include "control/event_loop.hpp"

namespace octavo::control {

/// Writes the web port's large answers one after another, off the control thread, so that none
/// holds up a fader. It has a thread only while it has work. Control thread only.
class Background {
public:
    /// Runs on the control thread, unless this object has gone by then.
    using Finish = std::function<void()>;
    /// Runs on another thread. What it throws is thrown again from the event loop.
    using Work = std::function<Finish()>;

    explicit Background(EventLoop& loop) : loop_(loop) {}

    void add(Work work);

private:
    void startNext();

    EventLoop& loop_;
    std::deque<Work> waiting_;
    std::shared_ptr<bool> busy_ = std::make_shared<bool>();
    std::future<void> running_;  ///< its destructor waits for the work in hand
};

}  // namespace octavo::control
