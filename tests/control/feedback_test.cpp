#include "osc_bench.hpp"

namespace {

using namespace octavo;
using namespace octavo::test;

constexpr std::uint16_t kFeedback = 9000;

TEST_CASE_FIXTURE(OscBench, "a subscriber gets every value in bursts, and then every change") {
    send(5001, {"/subscribe"});
    CHECK(inboxes[5001].size() < 100);  // far fewer than a socket holds
    pass(50ms);
    const Lines state = take(5001);
    for (const char* line :
         {"/subscribed 60", "/band/8/gain 0", "/band/8/gain/norm 0.5", "/output/mute/text off",
          "/bank/mode short", "/status/state running"}) {
        CHECK(holds(state, line));
    }
    CHECK(startingWith("/paths", state).empty());

    ask({"/channel/2/gain", {12}});
    CHECK(take(5001) == Lines{"/channel/2/gain 12", "/channel/2/gain/norm 0.75",
                              "/channel/2/gain/text +12.0 dB"});
    equalizer.reported.device.running = false;
    equalizer.reported.device.load = 0.5;
    pass(300ms);
    CHECK(take(5001) == Lines{"/status/state waiting"});

    ask({"/unsubscribe"}, 5001);
    ask({"/channel/2/gain", {1}});
    CHECK(take(5001).empty());
}

TEST_CASE_FIXTURE(OscBench, "what a reload changes is fed back: values, sections and presets") {
    equalizer.current.set("filter.old.gain", 1.0);
    equalizer.current.set("output.volume", -30.0);
    equalizer.presetNames = {"a", "b"};
    ask({"/subscribe"}, 5001);
    equalizer.current.removeSection("filter.old");
    equalizer.current.set("filter.new.freq", 50.0);
    equalizer.current.set("output.max_volume", -30.0);
    equalizer.presetNames = {"b"};
    equalizer.changed();
    pass(45ms);
    const Lines lines = take(5001);
    CHECK(lines.at(0) == "/removed /filter/old");
    CHECK(lines.at(1) == "/added /filter/new");
    for (const char* line :
         {"/filter/new/freq 50", "/filter/new/type peak", "/output/volume/norm 1", "/preset/list b",
          "/preset/1/name b", "/preset/2/name "}) {
        CHECK(holds(lines, line));
    }
    CHECK(startingWith("/band", lines).empty());
}

TEST_CASE_FIXTURE(OscBench, "a preset that was copied into its folder is noticed") {
    ask({"/subscribe"}, 5001);
    CHECK(isErrorWith(ask({"/preset/*/name"}), "matches no address"));
    equalizer.presetNames = {"copied"};
    CHECK(ask({"/preset/*/name"}) == Lines{"/preset/1/name copied"});
    pass(300ms);
    CHECK(take(5001) == Lines{"/preset/list copied", "/preset/1/name copied"});
}

TEST_CASE_FIXTURE(OscBench, "a burst is merged, and its last value arrives") {
    ask({"/subscribe"}, 5001);
    const auto began = loop.now();
    for (int i = 1; i <= 500; ++i) {
        send(5000, {"/channel/1/delay", {i}});
        turn();
    }
    pass(45ms);
    const Lines values = startingWith("/channel/1/delay ", take(5001));
    CHECK(std::ssize(values) <= (loop.now() - began) / 15ms + 2);
    CHECK(values.back() == "/channel/1/delay 500");
}

TEST_CASE_FIXTURE(OscBench, "a fader makes a surface, which is not fought by its own echo") {
    CHECK(ask({"/band/1/gain/norm", {0.75F}}).empty());
    const Lines state = take(kFeedback);
    CHECK(state.at(0) == "/subscribed 0");
    CHECK(holds(state, "/band/2/gain/norm 0.5"));
    CHECK(holds(state, "/band/1/gain/text +12.0 dB"));
    ask({"/band/1/gain/norm", {1.0F}});
    pass(500ms);
    const Lines echo = take(kFeedback);
    CHECK(holds(echo, "/band/1/gain/text +24.0 dB"));
    CHECK(startingWith("/band/1/gain/norm", echo).empty());

    SUBCASE("another's change reaches it at once, even in mid-drag") {
        ask({"/band/1/gain/norm", {0.9F}});
        ask({"/band/1/gain", {0}}, 5001);
        CHECK(holds(take(kFeedback), "/band/1/gain/norm 0.5"));
    }
    SUBCASE("so does one that undoes its move before anyone has heard of that") {
        send(5000, {"/band/1/gain/norm", {0.1F}});
        ask({"/band/1/gain", {24}}, 5001);
        CHECK(holds(take(kFeedback), "/band/1/gain/norm 1"));
    }
    SUBCASE("a refused move snaps back") {
        equalizer.current.set("filter.x.protect", true);
        CHECK(isErrorWith(ask({"/filter/x/gain/norm", {0.9F}}), "protected"));
        pass(300ms);
        CHECK(holds(take(kFeedback), "/filter/x/gain/norm 0.5"));
    }
    SUBCASE("its own pattern moves its faders") {
        ask({"/band/*/gain/norm", {0.25F}});
        CHECK(holds(take(kFeedback), "/band/1/gain/norm 0.25"));
    }
    SUBCASE("it has no lease, and gets the state again after a long silence") {
        loop.skip(10h);
        ask({"/output/mute", {1}}, 5001);
        CHECK(holds(take(kFeedback), "/output/mute/norm 1"));
        ask({"/band/1/gain/norm", {0.6F}});
        CHECK(holds(take(kFeedback), "/band/8/gain 0"));
    }
}

TEST_CASE_FIXTURE(OscBench, "a script hears its own change once it has let go") {
    ask({"/subscribe"});
    send(5000, {"/output/volume", {-5}});
    pass(20ms);
    CHECK(startingWith("/output/volume ", take(5000)).empty());
    pass(300ms);
    CHECK(take(5000) == Lines{"/output/volume -5"});
}

TEST_CASE_FIXTURE(OscBench, "a surface that sends its feedback back changes nothing") {
    ask({"/output/volume", {-100}});
    ask({"/output/volume/norm", {0.0F}});
    CHECK(number("output.volume") == -100);
    ask({"/output/volume/norm", {0.5F}});
    CHECK(number("output.volume") == -30);
}

TEST_CASE_FIXTURE(OscBench, "a lease runs out unless some message renews it") {
    ask({"/subscribe"}, 5001);
    ask({"/subscribe"}, 5002);
    ask({"/subscribe", {6000}}, 5003);
    loop.skip(40s);
    ask({"/ping"}, 5001);
    loop.skip(40s);
    inboxes.clear();
    ask({"/output/mute", {1}});
    CHECK(holds(take(5001), "/output/mute 1"));
    CHECK(take(5002).empty());
    CHECK(holds(take(6000), "/output/mute 1"));
    ask({"/unsubscribe", {6000}}, 5004);
    ask({"/output/mute", {0}});
    CHECK(take(6000).empty());
}

TEST_CASE_FIXTURE(OscBench, "the 33rd subscriber takes the idlest surface's place, or is refused") {
    const std::string move = control::encodeMessage({"/band/1/gain/norm", {0.5F}});
    for (const char* host : {"10.0.0.1", "10.0.0.2", "10.0.0.1"}) {
        router.receive(peer(4000, host), move);
        pass(5ms);
    }
    for (std::uint16_t port = 6000; port < 6031; ++port) send(port, {"/subscribe"});
    auto& subscribers = router.audience().subscribers();
    CHECK(subscribers.find(peer(kFeedback, "10.0.0.1")) != nullptr);
    CHECK(subscribers.find(peer(kFeedback, "10.0.0.2")) == nullptr);
    CHECK(holds(ask({"/subscribe"}, 6031), "/subscribed 60"));
    CHECK(isErrorWith(ask({"/subscribe"}, 6032), "32 subscribers"));
}

TEST_CASE_FIXTURE(OscBench,
                  "a client that is behind gets only the newest values, and delays no one") {
    bool reading = true;
    Lines heard;
    const auto link = router.connect([&](std::string_view packet) {
        if (reading) heard.push_back(lineOf(control::decodePacket(packet).at(0)));
        return reading;
    });
    router.audience().listen(link, "/output/volume");
    ask({"/subscribe"}, 5001);
    reading = false;
    for (int i = 1; i <= 5; ++i) {
        ask({"/output/volume", {-i}});
        CHECK(holds(take(5001), "/output/volume -" + std::to_string(i)));
    }
    reading = true;
    pass(10ms);
    CHECK(heard == Lines{"/output/volume -5"});
    router.audience().ignore(link, "/output/volume");
    ask({"/output/volume", {-9}});
    CHECK(heard.size() == 1);
}

TEST_CASE_FIXTURE(OscBench, "feedback goes neither to the daemon itself nor into another one") {
    CHECK(isErrorWith(ask({"/subscribe", {8000}}), "daemon's own"));
    equalizer.current.set("osc.feedback_port", 8000.0);
    CHECK(ask({"/band/1/gain/norm", {1}}).at(0).starts_with("/warning"));
    CHECK(take(8000).empty());

    send(7000, {"/subscribed", {0}});
    CHECK(ask({"/band/1/gain", {-3}}, 7000).empty());
    CHECK(ask({"/band/1/gain/text", {"-3.0 dB"}}, 7000).empty());
    CHECK(number("band.1.gain") == 24);
}

TEST_CASE_FIXTURE(OscBench, "meters run only while wanted, and a slow subscriber misses no peak") {
    equalizer.levels = {{"output/1/peak", {-30}}, {"spectrum/octave", {-1, -2}}};
    ask({"/subscribe"}, 5003);
    CHECK(equalizer.meterReadings == 0);
    CHECK(ask({"/meter/subscribe", {0.1F}}, 5001) ==
          Lines{"/meter/output/1/peak -30", "/meter/spectrum/octave -1 -2"});
    ask({"/meter/subscribe", {50}}, 5002);
    equalizer.levels[0].db = {-3};
    pass(200ms);
    CHECK(startingWith("/meter/output/1/peak -3", take(5002)).size() >= 9);
    equalizer.levels[0].db = {-30};
    CHECK(take(5001).empty());
    loop.skip(10s);
    turn();
    CHECK(take(5001).at(0) == "/meter/output/1/peak -3");

    ask({"/meter/subscribe", {0}}, 5001);
    ask({"/unsubscribe"}, 5002);
    const std::size_t readings = equalizer.meterReadings;
    pass(300ms);
    CHECK(equalizer.meterReadings == readings);
    CHECK(startingWith("/meter", take(5003)).empty());
}

TEST_CASE_FIXTURE(OscBench, "meters can be queried, and reach a surface as positions") {
    equalizer.levels = {{"output/1/peak", {-15}}, {"spectrum/octave", {-1, -2}}};
    router.receive(peer(5001), control::encodeBundle({{"/meter/*/*/peak"}, {"/sync"}}));
    send(5002, {"/meter/output/7/peak"});
    pass(600ms);
    CHECK(take(5001) == Lines{"/meter/output/1/peak -15", "/synced 0"});
    CHECK(isErrorWith(take(5002), "no such meter"));
    ask({"/meter/subscribe/norm", {1.0F}});
    CHECK(startingWith("/meter", take(kFeedback)).at(0) == "/meter/output/1/peak/norm 0.75");
}

}  // namespace
