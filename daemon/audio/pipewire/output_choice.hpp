#pragma once

#include <span>
#include <string>

#include "daemon/audio/device.hpp"
#include "daemon/audio/pipewire/graph.hpp"

/// Which sink to play to. `chosen` is as for Graph::rankedSinks().
namespace octavo::audio::pipewire {

bool namesNoSink(const Endpoint& endpoint);

/// The best sink that does not lead back into Octavo's, and has enough channels if any has.
const Node* bestOutput(const Graph& graph, std::span<const std::string> chosen,
                       std::size_t channels);

/// The sink that the endpoint names, or the best. Throws DeviceUnavailable, or
/// std::invalid_argument for a name that can never work.
const Node& chooseOutput(const Graph& graph, std::span<const std::string> chosen,
                         const Endpoint& endpoint);

Capabilities capabilitiesOf(std::size_t channels, double rate, std::size_t quantum);

/// The sink as an output for so many channels.
FoundDevice describe(const Graph& graph, const Node& sink, std::size_t channels, double rate,
                     std::size_t quantum);

}  // namespace octavo::audio::pipewire
