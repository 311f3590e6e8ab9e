#include "daemon/audio/pipewire/parting_volume.hpp"

#include <doctest/doctest.h>

#include "made_up_desktop.hpp"

namespace octavo::audio::pipewire {
namespace {

/// Octavo plays to speakers whose right side is at half the left.
struct Equalized : Desktop {
    Equalized() {
        link(addNode({.name = "octavo-output", .linkGroup = kStreamGroup}), speakers);
        graph.volumes = {{own, {{1, 1}}}, {speakers, {{0.5F, 0.25F}}}};
    }

    /// Ends a run, which must turn the speakers down.
    Lowering part(Attenuation client, const std::optional<Lowering>& earlier = {}) {
        Lowering lowering = loweringFor(graph, client, earlier).value_or(Lowering{});
        REQUIRE(lowering.sink == "speakers");
        graph.volumes[speakers] = lowering.after;
        return lowering;
    }

    Volume restored(Attenuation client, const Lowering& lowering) const {
        return restoredVolume(graph, client, lowering).value_or(Volume{});
    }

    Id own = addSink({.name = kOwnSink, .linkGroup = kStreamGroup});
    Id speakers = addSink({.name = "speakers", .card = 100, .deviceOnCard = 3});
};

using Gains = std::vector<float>;

TEST_CASE_FIXTURE(Equalized, "the real sink takes over both volumes, and keeps its balance") {
    CHECK_FALSE(loweringFor(graph, {.gain = 0.6F}, {}));
    graph.volumes[own] = {{0.125F, 0.5F}};
    const Lowering lowering = part({.gain = 0.25F});
    CHECK(lowering.after.channels == Gains{0.0625F, 0.03125F});
    CHECK_FALSE(lowering.after.muted);
    CHECK(restored({.gain = 0.25F}, lowering).channels == Gains{0.5F, 0.25F});
}

TEST_CASE_FIXTURE(Equalized, "a card's route holds its volume") {
    graph.activeRoutes[100] = {{2, {7, {{1, 1}}}}, {3, {8, {{0.125F, 0.125F}}}}};
    CHECK(part({.gain = 0.25F}).after.channels == Gains{0.03125F, 0.03125F});
}

TEST_CASE_FIXTURE(Equalized, "a mute is handed over, and taken back only while Octavo is mute") {
    const Lowering lowering = part({.gain = 2, .muted = true});
    CHECK(lowering.after.muted);
    CHECK(lowering.after.channels == Gains{0.5F, 0.25F});
    CHECK(restored({}, lowering).muted);
    CHECK(nearlyEqual(restored({.muted = true}, lowering), {{0.5F, 0.25F}}));
}

TEST_CASE_FIXTURE(Equalized, "the real sink rises only as far as Octavo makes up for") {
    const Lowering lowering = part({.gain = 0.125F});
    CHECK(restored({.gain = 0.5F}, lowering).channels == Gains{0.125F, 0.0625F});
    CHECK(restored({.gain = 4}, lowering).channels == lowering.after.channels);
    CHECK(restored({.gain = 0}, lowering).channels == lowering.before.channels);
    graph.volumes[speakers] = {{0.05F, 0.025F}};
    CHECK_FALSE(restoredVolume(graph, {.gain = 0.125F}, lowering));
}

TEST_CASE_FIXTURE(Equalized, "quick restarts do not add up") {
    const Lowering first = part({.gain = 0.125F});
    CHECK(part({.gain = 0.125F}, first).text() == first.text());
}

TEST_CASE_FIXTURE(Equalized, "behind a sink that outlasts Octavo, nothing is turned down") {
    graph.nodes[own].linkGroup.clear();
    CHECK_FALSE(loweringFor(graph, {.gain = 0.125F}, {}));
}

TEST_CASE("the record of a lowering is read whole or not at all") {
    const std::string text = Lowering{"a \"b\"", {{0.3F, 1}, true}, {{1e-7F, 0}, true}}.text();
    const Lowering read = Lowering::fromText(text).value_or(Lowering{});
    CHECK(read.sink == "a \"b\"");
    CHECK(read.before.channels == Gains{0.3F, 1});
    CHECK(read.after.channels == Gains{1e-7F, 0});
    CHECK(read.after.muted);
    for (std::size_t length = 0; length < text.size() - 1; ++length) {
        CHECK_FALSE(Lowering::fromText(text.substr(0, length)));
    }
    CHECK_FALSE(Lowering::fromText("a 0 1 0.5 0 2 0.1 0.1"));
}

}  // namespace
}  // namespace octavo::audio::pipewire
