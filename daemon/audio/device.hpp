#pragma once

#include <cstddef>
#include <span>
#include <string>

#include "daemon/audio/stream_spec.hpp"

namespace octavo::audio {

/// A sound card's PCM or a JACK client, as seen in one direction.
struct Device {
    Api api = Api::alsa;
    /// What people call it. It holds no card number, so it survives replugging.
    std::string name;
    /// What its API calls it: hw:CARD=id,DEV=0, any other ALSA PCM, or a JACK client's name.
    std::string address;
};

/// What a device is asked about.
struct Wish {
    double rate = 48000;
    std::size_t channels = 2;
    std::size_t period = 128;
};

/// What a device offers in one direction, as near to a Wish as it can.
struct Capabilities {
    /// The fewest that it can be opened with and that hold the wanted ones.
    std::size_t channels = 0;
    std::size_t mostChannels = 0;
    double rate = 0;
    std::size_t period = 0;
    /// The longest integer that it takes; 0 if none.
    int bits = 0;
    bool takesFloats = false;
    /// PortAudio would fail on it or lose bits, unless ALSA's plug stands between them.
    bool needsPlug = false;
    /// Equal for devices that are known to run on one clock; empty if nothing is known.
    std::string clock;
};

/// Finds a device by its whole name, or else by a part that only one has, in any letter case.
/// Null if there is none; throws std::invalid_argument if there are several.
const Device* matchDevice(std::span<const Device> devices, const std::string& wanted);

/// The names, quoted and with commas between.
std::string listNames(std::span<const Device> devices);

}  // namespace octavo::audio
