#include "tests/bench/measure.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <stdexcept>

#include "tests/support/exact_convolution.hpp"

namespace octavo::bench {
namespace {

/// Short enough to stay in cache, as a device's buffer would.
constexpr std::size_t kLoopFrames = 1024;

}  // namespace

double median(std::vector<double> values) {
    std::ranges::sort(values);
    return values[values.size() / 2];
}

void report(std::string_view name, double value) {
    fmt::print("{} {}\n", name, value);
}

void requireSame(std::string_view what, std::span<const float> a, std::span<const float> b,
                 double withinDb) {
    const double error = test::errorDb(a, b);
    if (error < withinDb) return;
    throw std::runtime_error(fmt::format("{}: the outputs differ by {:.1f} dB", what, error));
}

Confinement::Confinement(Cores cores) {
    sched_getaffinity(0, sizeof before_, &before_);
    if (cores == Cores::Any) return;
    int core = 0;
    while (!CPU_ISSET(core, &before_)) ++core;
    cpu_set_t one{};
    CPU_SET(core, &one);
    sched_setaffinity(0, sizeof one, &one);
}

Confinement::~Confinement() {
    sched_setaffinity(0, sizeof before_, &before_);
}

Subject::Subject(std::size_t channels, Process process, std::size_t blockFrames, Cores cores)
    : process_(std::move(process)),
      cores_(cores),
      input_(channels, kLoopFrames),
      block_(channels, blockFrames) {
    for (std::size_t c = 0; c < channels; ++c) {
        std::ranges::copy(test::noise(kLoopFrames, unsigned(c), 0.1F), input_.all()[c].begin());
    }
}

void Subject::playBlock() {
    dsp::copy(input_.all().slice(position_, block_.frames()), block_.all());
    position_ = (position_ + block_.frames()) % kLoopFrames;
    process_(block_.all());
}

std::vector<float> Subject::record(std::size_t frames) {
    std::vector<float> output;
    while (output.size() < frames) {
        playBlock();
        const auto last = block_.all()[block_.channels() - 1];
        output.insert(output.end(), last.begin(), last.end());
    }
    return output;
}

double Subject::time(std::size_t frames) {
    const Confinement confinement(cores_);
    const double start = secondsOn(CLOCK_PROCESS_CPUTIME_ID);
    for (std::size_t done = 0; done < frames; done += block_.frames()) playBlock();
    return (secondsOn(CLOCK_PROCESS_CPUTIME_ID) - start) * 1e9 / double(frames);
}

void Subject::silenceInput() {
    dsp::silence(input_.all());
}

std::vector<double> interleavedMedians(std::span<Subject> subjects, std::size_t frames,
                                       int rounds) {
    std::vector<std::vector<double>> times(subjects.size());
    for (int round = 0; round < rounds; ++round) {
        for (std::size_t n = 0; n < subjects.size(); ++n) {
            times[n].push_back(subjects[n].time(frames));
        }
    }
    std::vector<double> medians(times.size());
    std::ranges::transform(times, medians.begin(), median);
    return medians;
}

}  // namespace octavo::bench
