#include "daemon/audio/pipewire/native/default_sink.hpp"

namespace octavo::audio::pipewire {
namespace {

/// A session manager that has yet to name a default would overwrite a choice, or miss it. The news
/// of its default is lost, though, if another client subscribes at that moment.
bool hasSettled(const Connection& connection) {
    return !connection.defaultSink().empty() ||
           std::chrono::steady_clock::now() - connection.defaultsSince() > std::chrono::seconds(1);
}

}  // namespace

void DefaultSink::remember(const std::string& name) {
    if (name.empty() || name == kOwnSink) return;
    std::erase(chosen_, name);
    chosen_.push_back(name);
}

void DefaultSink::follow(Connection& connection, bool borrow) {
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

    if (!borrow || lender_ == connection.defaultsSince()) return;
    if (own == nullptr || graph.channelsOf(own->id).empty() || !hasSettled(connection)) return;
    lender_ = connection.defaultsSince();
    if (connection.chosenSink() != kOwnSink) former_ = connection.chosenSink();
    connection.chooseSink(kOwnSink);
}

void DefaultSink::giveBack(Connection& connection) {
    if (former_ && connection.chosenSink() == kOwnSink) {
        connection.chooseSink(*former_);
    }
    lender_.reset();
    former_.reset();
}

}  // namespace octavo::audio::pipewire
