#pragma once

#include <atomic>
#include <filesystem>
#include <functional>
#include <mutex>
#include <string>

#include "config/descriptor.hpp"
#include "config/load.hpp"
#include "config/state.hpp"
#include "control/event_loop.hpp"
#include "daemon/engine/task_thread.hpp"

namespace octavo::service {

/// The file that holds one daemon's live changes. Control thread only.
class StateStore {
public:
    /// `snapshot` gives the state when it is time to write it.
    StateStore(control::EventLoop& loop, const config::Source& source,
               const config::Settings& configured, std::function<config::State()> snapshot);

    /// What was saved, which may be nothing. A damaged file is set aside, with a warning, and gives
    /// a state whose one change is to mute the output.
    config::State read(const config::Settings& configured);

    /// Writes within a second, on a thread of its own, and not more than about once a second.
    void saveSoon();
    /// Waits for the disk.
    void saveNow();

private:
    void save();
    void write(const std::string& text, std::uint64_t sequence);

    control::EventLoop& loop_;
    std::function<config::State()> snapshot_;
    std::filesystem::path file_;
    config::Descriptor claim_;
    control::EventLoop::Handle timer_;
    control::EventLoop::Handle retry_;
    control::EventLoop::Clock::time_point lastSave_{};
    std::uint64_t sequence_ = 0;
    std::atomic<bool> writing_ = false;
    std::atomic<bool> failing_ = false;

    std::mutex diskMutex_;
    std::string onDisk_;                 ///< under diskMutex_
    std::uint64_t writtenSequence_ = 0;  ///< likewise
    engine::TaskThread writer_{"octavo-state"};
};

}  // namespace octavo::service
