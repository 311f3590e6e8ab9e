#pragma once

#include <cstddef>
#include <stdexcept>
#include <string>

namespace octavo::audio {

enum class Api { any, alsa, jack, pipewire };
enum class Clocking { automatic, shared, separate };
enum class Direction { input, output };

constexpr const char* nameOf(Direction direction) {
    return direction == Direction::input ? "input" : "output";
}

/// One end of a stream.
struct Endpoint {
    /// As in the config: a device, desktop, alsa:PCM, file:PATH, pink, sweep, sine:HZ or null.
    std::string name = "default";
    Api api = Api::any;
    std::size_t channels = 2;

    bool operator==(const Endpoint&) const = default;
};

struct StreamSpec {
    Endpoint input;
    Endpoint output;
    /// The HZ of an input sine:HZ.
    double toneHz = 0;
    double rate = 48000;
    /// Refuse an ALSA device that lacks `rate`, instead of taking the nearest that it has.
    bool insistOnRate = false;
    std::size_t block = 128;
    Clocking clocking = Clocking::automatic;
    /// SCHED_FIFO priority; 0 asks for none.
    int priority = 0;
    /// The word length to which the client has quantized its output; 0 if it has not.
    int bits = 0;
    /// Record to a numbered file beside one that exists, instead of replacing it.
    bool keepRecording = false;
    /// Make the input `desktop` PipeWire's default sink.
    bool becomeDefault = false;
    /// With the input `desktop`, the file that remembers a real sink's volume between runs.
    std::string volumeRecord{};

    bool operator==(const StreamSpec&) const = default;
};

/// A device that is absent or busy, so that waiting may help. Any other exception from opening a
/// stream means a setting that cannot work.
class DeviceUnavailable : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

}  // namespace octavo::audio
