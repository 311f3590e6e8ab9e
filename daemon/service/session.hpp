#pragma once

#include <functional>
#include <memory>
#include <string>

#include "config/load.hpp"
#include "control/equalizer.hpp"

namespace octavo::control {
class EventLoop;
}
namespace octavo::engine {
class Engine;
}

namespace octavo::service {

/// What a Session needs of the process around it. All are called on the control thread.
struct Host {
    std::function<control::DeviceStatus()> deviceStatus;
    /// A reload has changed keys of Scope::Device. The old engine plays on unchanged until stop().
    std::function<void()> reopenDevice;
    /// A reload has changed keys of Scope::Network.
    std::function<void()> reopenNetwork;
    /// Called with true when a reload begins and with false when it has ended, well or badly.
    std::function<void(bool)> reloading;
};

/// The running equalizer: owns the settings, their saved state and the engine. Control thread only.
class Session final : public control::Equalizer {
public:
    /// Loads the config and the saved state, or throws config::Error. Given the `handover` of the
    /// process image before this one, it carries on from that instead and does not throw.
    Session(control::EventLoop& loop, config::Source source, Host host,
            const std::string& handover = {});
    /// Saves any unsaved change.
    ~Session() override;

    /// Builds an engine for a device that runs at `rate`. Its process() is the audio callback, and
    /// it fades in by itself. Throws config::Error if the settings are impossible at that rate.
    engine::Engine& start(double rate);

    /// Destroys the engine. The audio thread must not call it again.
    void stop();

    /// Saves any unsaved change, and returns all that a Session after exec() needs to carry on,
    /// even if the disk is read-only or the config has been broken since.
    std::string handover();
};

}  // namespace octavo::service
