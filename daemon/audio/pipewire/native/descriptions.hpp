#pragma once

#include <spa/pod/pod.h>
#include <spa/utils/dict.h>

#include <optional>
#include <string>
#include <utility>

#include "daemon/audio/pipewire/graph.hpp"
#include "daemon/audio/pipewire/native/pod_builder.hpp"

/// Reads and writes the forms in which PipeWire describes its objects.
namespace octavo::audio::pipewire {

/// Empty if there is no such key.
std::string textAt(const spa_dict& properties, const char* key);

Node nodeFrom(Id id, const spa_dict& properties);
Link linkFrom(const spa_dict& properties);
std::optional<Port> inputPortFrom(const spa_dict& properties);

/// With the route's number.
std::optional<std::pair<int, Route>> outputRouteFrom(const spa_pod* param);

/// With the device's number on the card. Nothing for a route that has no volume.
std::optional<std::pair<int, ActiveRoute>> activeRouteFrom(const spa_pod* param);
std::optional<Volume> volumeFrom(const spa_pod* props);

/// The parameters that set a sink's volume, and a card's.
const spa_pod* propsWith(PodBuilder& builder, const Volume& volume);
const spa_pod* routeWith(PodBuilder& builder, int device, const ActiveRoute& route);

/// The defaults name a node as `{"name": "speakers"}`.
std::string nameIn(const std::string& json);
std::string jsonNaming(const std::string& name);

}  // namespace octavo::audio::pipewire
