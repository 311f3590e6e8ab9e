#pragma once

#include <optional>
#include <string>
#include <vector>

#include "daemon/audio/device_finder.hpp"
#include "daemon/audio/stream_spec.hpp"

namespace octavo::audio {

/// How a spec can be met with the devices that there are.
struct StreamPlan {
    /// None for an end that is no device.
    std::optional<FoundDevice> input;
    std::optional<FoundDevice> output;
    /// The rate at which the client runs: the output's, if that is a device.
    double rate = 0;
    bool separateClocks = false;
    std::vector<std::string> warnings;

    /// The device on whose clock the client runs; null if neither end is one.
    const FoundDevice* clockDevice() const { return output ? &*output : input ? &*input : nullptr; }

    bool usesJack() const {
        return (input && input->device.api == Api::jack) ||
               (output && output->device.api == Api::jack);
    }
};

/// Throws DeviceUnavailable, or std::invalid_argument for a setting that cannot work.
StreamPlan planStream(const StreamSpec& spec, DeviceFinder& finder);

}  // namespace octavo::audio
