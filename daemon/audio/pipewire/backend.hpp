#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "daemon/audio/device.hpp"
#include "daemon/audio/driver.hpp"

/// The folder `native` implements this with libpipewire, and `absent.cpp` in a build without it.
namespace octavo::audio::pipewire {

/// The connection to PipeWire, and the sink that the desktop plays into. It outlives each stream,
/// because programs would play unequalized elsewhere whenever the sink was away. One thread at a
/// time; a call can block for a second or two.
class Backend {
public:
    virtual ~Backend() = default;

    /// Makes the sink for the stream's input if it is not there. Throws DeviceUnavailable, or
    /// std::invalid_argument.
    virtual void offerSink(const StreamSpec& spec) = 0;
    virtual void withdrawSink() = 0;

    /// What the offered sink can do.
    virtual Capabilities ownSink() = 0;

    /// A real sink: the one that the endpoint names, or the best. Throws as offerSink() does.
    virtual FoundDevice findOutput(const Endpoint& endpoint) = 0;

    /// A driver from the offered sink, if there is one, to the output that was last found, unless
    /// `output` is null. It must be destroyed before any other call.
    virtual std::unique_ptr<Driver> open(const FoundDevice* output, double rate) = 0;
};

/// It connects only when first asked for something.
std::unique_ptr<Backend> makeBackend();

/// The real sinks, the best first; none if no server is running.
std::vector<FoundDevice> listSinks();

/// A daemon with a sink starts its program once more, to keep the desktop's level if it is killed.
/// If argv[0] shows this process to be that one, does the errand and returns the exit status.
std::optional<int> guardVolumeIfAsked(const char* program);

}  // namespace octavo::audio::pipewire
