#include <fmt/core.h>

#include <algorithm>

#include "tests/bench/benchmarks.hpp"
#include "tests/bench/subjects.hpp"

namespace octavo::bench {
namespace {

/// A whole number of every schedule.
constexpr std::size_t kCycleFrames = dsp::kLargestPartition;

}  // namespace

void againstZita() {
    for (const std::size_t taps : {8192, 65'536, 524'288}) {
        const Responses responses = noiseResponses(2, taps);
        Subject subjects[]{ourConvolver(responses, 2), bestZitaConvolver(responses, Cores::Any),
                           bestZitaConvolver(responses, Cores::One)};
        const auto ours = subjects[0].record(2 * taps);
        for (Subject& peer : std::span(subjects).last(2)) {
            // The input repeats, so after one length of the response the peer's trial has left no
            // trace.
            requireSame("zita-convolver", std::span(ours).last(taps),
                        std::span<const float>(peer.record(2 * taps)).last(taps), -100);
        }
        const auto costs = interleavedMedians(subjects, 2 * kCycleFrames, 31);
        report(fmt::format("ours_{}", taps), costs[0]);
        report(fmt::format("zita_{}", taps), costs[1]);
        report(fmt::format("confined_{}", taps), costs[2]);
    }
}

void evenness() {
    constexpr int kCycles = 21;
    for (const std::size_t taps : {8192, 65'536, 524'288}) {
        Subject subject = ourConvolver(noiseResponses(2, taps), 2);
        std::vector<std::vector<double>> callbacks(kCycleFrames / kBlockFrames);
        for (int cycle = 0; cycle < kCycles; ++cycle) {
            for (auto& times : callbacks) {
                const double start = secondsOn(CLOCK_MONOTONIC);
                subject.playBlock();
                times.push_back(secondsOn(CLOCK_MONOTONIC) - start);
            }
        }
        double worst = 0;
        for (const auto& times : callbacks) worst = std::max(worst, median(times));
        report(fmt::format("share_{}", taps), worst * kRate / kBlockFrames);
    }
}

void growth() {
    std::vector<Subject> subjects;
    std::vector<std::string> names;
    for (const std::size_t taps : {65'536, 655'360}) {
        subjects.push_back(ourConvolver(noiseResponses(2, taps), 2));
        names.push_back(fmt::format("taps_{}", taps));
    }
    for (const std::size_t channels : {4, 8}) {
        subjects.push_back(ourConvolver(noiseResponses(channels, 65'536), channels));
        names.push_back(fmt::format("channels_{}", channels));
    }
    const auto costs = interleavedMedians(subjects, 2 * kCycleFrames, 31);
    for (std::size_t n = 0; n < costs.size(); ++n) report(names[n], costs[n]);
}

void preparation() {
    for (const std::size_t taps : {2048, 16'384, 65'536}) {
        const Responses response = noiseResponses(1, taps);
        std::vector<double> times(31);
        for (double& time : times) {
            const double start = secondsOn(CLOCK_THREAD_CPUTIME_ID);
            makeConvolver(response, 2);
            time = secondsOn(CLOCK_THREAD_CPUTIME_ID) - start;
        }
        report(fmt::format("ms_{}", taps), 1000 * median(times));
    }
}

}  // namespace octavo::bench
