#pragma once

#include "daemon/audio/pipewire/output_choice.hpp"

namespace octavo::audio::pipewire {

using Names = std::vector<std::string>;

/// A graph with no server behind it.
struct Desktop {
    Id addSink(Node node, const Names& channels = {"FL", "FR"}) {
        node.isSink = true;
        const Id id = addNode(std::move(node));
        int index = 0;
        for (const std::string& channel : channels) graph.ports[++lastId] = {id, index++, channel};
        return id;
    }
    Id addNode(Node node) {
        node.serial = node.id = ++lastId;
        graph.nodes[lastId] = std::move(node);
        return lastId;
    }
    void link(Id from, Id to) { graph.links[++lastId] = {from, to}; }

    std::string output(const std::string& name = "default", std::size_t channels = 2) const {
        return chooseOutput(graph, chosen, {name, Api::pipewire, channels}).name;
    }

    Graph graph;
    Names chosen;
    Id lastId = 0;
};

}  // namespace octavo::audio::pipewire
