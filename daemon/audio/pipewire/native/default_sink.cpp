#include "daemon/audio/pipewire/native/default_sink.hpp"

namespace octavo::audio::pipewire {

void DefaultSink::remember(const std::string& name) {
    if (name.empty() || name == kOwnSink) return;
    std::erase(chosen_, name);
    chosen_.push_back(name);
}

void DefaultSink::follow(Connection& connection, bool borrow) {
    if (!connection.hasDefaults()) borrowed_ = false;
    if (!connection.hasDefaults() || !connection.upToDate()) return;
    const Graph& graph = connection.graph();
    const Node* own = graph.sinkNamed(kOwnSink);
    if (own == nullptr && chosen_.empty()) {
        // The session manager knows earlier choices. One shows where its default is not the best.
        const auto sinks = graph.rankedSinks({});
        if (!sinks.empty() && sinks.front()->name != connection.defaultSink()) {
            remember(connection.defaultSink());
        }
    }
    remember(connection.chosenSink());

    if (!borrow || borrowed_ || own == nullptr || graph.channelsOf(own->id).empty()) return;
    // A session manager that has yet to name a default would overwrite the choice, or miss it.
    if (connection.defaultSink().empty()) return;
    borrowed_ = true;
    if (connection.chosenSink() != kOwnSink) former_ = connection.chosenSink();
    connection.chooseSink(kOwnSink);
}

void DefaultSink::giveBack(Connection& connection) {
    if (borrowed_ && former_ && connection.chosenSink() == kOwnSink) {
        connection.chooseSink(*former_);
    }
    borrowed_ = false;
    former_.reset();
}

}  // namespace octavo::audio::pipewire
