#pragma once

#include <memory>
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

    /// Makes the sink if it is not there. With `asDefault` it is the desktop's default for as long
    /// as it stays. Throws DeviceUnavailable, or std::invalid_argument.
    virtual void offerSink(std::size_t channels, bool asDefault) = 0;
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

}  // namespace octavo::audio::pipewire
