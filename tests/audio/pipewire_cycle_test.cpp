#include <doctest/doctest.h>

#include <numeric>

#include "daemon/audio/pipewire/graph_driver.hpp"

namespace octavo::audio::pipewire {
namespace {

using Samples = std::vector<float>;

void write(InputQueue& queue, Samples samples, double now) {
    const float* plane = samples.data();
    queue.write({&plane, 1, samples.size()}, now);
}

Samples read(InputQueue& queue, double now) {
    Samples samples(2, -1);
    float* plane = samples.data();
    queue.read({&plane, 1, samples.size()}, now);
    return samples;
}

TEST_CASE("a new sound waits for a late output, and the next silence gives the delay back") {
    InputQueue queue(1);
    queue.notePause();
    write(queue, {1, 2}, 0.00);
    write(queue, {3, 4}, 0.01);
    CHECK(read(queue, 0.01) == Samples{1, 2});
    write(queue, {0, 0}, 0.02);
    CHECK(read(queue, 0.02) == Samples{3, 4});
    write(queue, {5, 6}, 0.03);
    CHECK(read(queue, 0.03) == Samples{5, 6});
    CHECK(read(queue, 0.04) == Samples{0, 0});
}

TEST_CASE("a sound that is under way never waits") {
    InputQueue queue(1);
    write(queue, {1, 2}, 0.00);
    CHECK(read(queue, 0.00) == Samples{1, 2});
    write(queue, {3, 4}, 0.01);
    write(queue, {5, 6}, 0.02);
    CHECK_FALSE(queue.atOnset());
    CHECK(read(queue, 0.02) == Samples{5, 6});
}

TEST_CASE("a sound that found no output is not played long afterwards") {
    InputQueue queue(1);
    queue.notePause();
    write(queue, {1, 2}, 0);
    CHECK(read(queue, 10) == Samples{0, 0});
}

/// Doubles its input, and rings on for as long as the test says.
class Doubler final : public Client {
public:
    void process(dsp::ConstBlock in, dsp::Block out) noexcept override {
        frames += in.frames();
        if (out.channels() == 0) return;
        std::ranges::transform(in[0], out[0].begin(), [](float sample) { return 2 * sample; });
    }
    bool drained() const noexcept override { return !ringing; }

    std::size_t frames = 0;
    bool ringing = false;
};

struct Cycles {
    Cycles() {
        readings.rate = 48000;
        driver.start(client);
    }

    Samples play(Samples samples, std::uint64_t position) {
        write(queue, samples, monotonicSeconds());
        float* plane = samples.data();
        driver.play(&queue, {&plane, 1, samples.size()}, {1, position});
        return samples;
    }

    Readings readings;
    InputQueue queue{1};
    Doubler client;
    GraphDriver driver{readings, {[](GraphDriver&) {}, [] {}, [](const auto&) {}}, 48000, 512, 1};
};

TEST_CASE_FIXTURE(Cycles, "the largest quantum passes whole") {
    Samples ramp(8192);
    std::iota(ramp.begin(), ramp.end(), 1.0F);
    const Samples out = play(ramp, 0);
    for (float& sample : ramp) sample *= 2;
    CHECK(out == ramp);
}

TEST_CASE_FIXTURE(Cycles, "at a rate that the chain was not made for, nothing is heard") {
    readings.rate = 96000;
    CHECK(driver.outdated());
    CHECK(play({1, 2}, 0) == Samples{0, 0});
    CHECK(queue.frames() == 2);
}

TEST_CASE_FIXTURE(Cycles, "it sounds until the tail has come out") {
    client.ringing = true;
    play({0, 0}, 0);
    CHECK_FALSE(driver.sounding());
    play({1, 2}, 2);
    play({0, 0}, 4);
    CHECK(driver.sounding());
    client.ringing = false;
    play({0, 0}, 6);
    CHECK_FALSE(driver.sounding());
}

TEST_CASE_FIXTURE(Cycles, "a missed cycle is an xrun within a sound, and not after a rest") {
    play({1, 2}, 0);
    play({1, 2}, 2);
    driver.idle(0.05);
    CHECK(client.frames == 4 + 2400);
    play({1, 2}, 9000);
    CHECK(driver.counter().xruns() == 0);
    play({1, 2}, 9004);
    CHECK(driver.counter().xruns() == 1);
}

}  // namespace
}  // namespace octavo::audio::pipewire
