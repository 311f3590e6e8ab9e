#pragma once

#include <optional>
#include <string>

#include "daemon/audio/client.hpp"
#include "daemon/audio/pipewire/graph.hpp"

/// When Octavo's sink goes, programs play straight to the real one, without the sink's volume or
/// Octavo's own. These work out the real sink's volume that makes up for it, and the way back.
namespace octavo::audio::pipewire {

/// How a real sink was turned down.
struct Lowering {
    std::string sink;
    Volume before;
    Volume after;

    std::string text() const;
    /// Nothing for a damaged text.
    static std::optional<Lowering> fromText(const std::string& text);
};

/// Equal but for the rounding of a card's volume steps.
bool nearlyEqual(const Volume& a, const Volume& b);

/// The real sink that Octavo's own plays to, if any.
const Node* sinkBehindOwn(const Graph& graph);

/// Whether anything but Octavo plays to the sink.
bool hasOtherPlayers(const Graph& graph, const Node& sink);

/// What keeps the level once Octavo has gone; nothing if it would rise only a little. `earlier` is
/// a lowering that has not been undone.
std::optional<Lowering> loweringFor(const Graph& graph, Attenuation client,
                                    const std::optional<Lowering>& earlier);

/// The sink's former volume, as far as Octavo now makes up for the rise. Nothing if the user has
/// set another since.
std::optional<Volume> restoredVolume(const Graph& graph, Attenuation client,
                                     const Lowering& lowering);

}  // namespace octavo::audio::pipewire
