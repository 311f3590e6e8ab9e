#include "tests/bench/subjects.hpp"

#include <sched.h>
#include <zita-convolver.h>

#include <algorithm>
#include <chrono>
#include <stdexcept>
#include <thread>

#include "tests/support/exact_convolution.hpp"

namespace octavo::bench {
namespace {

struct ZitaSettings {
    std::uint32_t options;
    std::uint32_t largestPartition;
};

Subject zitaConvolver(Responses responses, ZitaSettings settings, Cores cores) {
    const Confinement inherited(cores);
    const auto zita = std::shared_ptr<Convproc>(new Convproc, [](Convproc* running) {
        running->stop_process();
        running->cleanup();
        delete running;
    });
    const auto channels = std::uint32_t(responses.size());
    const auto taps = std::uint32_t(responses[0].size());
    zita->set_options(settings.options);
    int error = zita->configure(channels, channels, taps, kBlockFrames, kBlockFrames,
                                settings.largestPartition, 1 / float(channels));
    for (std::uint32_t c = 0; c < channels; ++c) {
        error |= zita->impdata_create(c, c, 1, responses[c].data(), 0, std::int32_t(taps));
    }
    if (error != 0 || zita->start_process(0, SCHED_OTHER) != 0) {
        throw std::runtime_error("zita-convolver did not start");
    }
    // It has no way to wait for its threads, and does their work wrongly until they are up.
    std::this_thread::sleep_for(std::chrono::milliseconds(30));

    const auto process = [zita](dsp::Block block) {
        for (std::uint32_t c = 0; c < block.channels(); ++c) {
            std::ranges::copy(block[c], zita->inpdata(c));
        }
        zita->process(true);
        for (std::uint32_t c = 0; c < block.channels(); ++c) {
            std::copy_n(zita->outdata(c), block.frames(), block[c].begin());
        }
    };
    return {channels, process, kBlockFrames, cores};
}

}  // namespace

Responses noiseResponses(std::size_t channels, std::size_t taps) {
    Responses responses;
    for (unsigned c = 0; c < channels; ++c) responses.push_back(test::noiseResponse(taps, 100 + c));
    return responses;
}

std::shared_ptr<dsp::Convolver> makeConvolver(const Responses& responses, std::size_t channels,
                                              std::size_t blockFrames, double rate) {
    std::vector<dsp::Route> routes;
    for (std::size_t c = 0; c < channels; ++c) routes.push_back({c, c, c % responses.size()});
    return std::make_shared<dsp::Convolver>(
        std::make_shared<dsp::PreparedResponse>(responses, blockFrames, rate), channels, routes);
}

Subject ourConvolver(const Responses& responses, std::size_t channels) {
    const auto convolver = makeConvolver(responses, channels);
    return {channels, [convolver](dsp::Block block) { convolver->process(block); }};
}

Subject bestZitaConvolver(const Responses& responses, Cores cores) {
    constexpr std::uint32_t kMeasure = Convproc::OPT_FFTW_MEASURE;
    std::vector<Subject> trials;
    for (const std::uint32_t options : {kMeasure, kMeasure | Convproc::OPT_VECTOR_MODE}) {
        for (const std::uint32_t largest : {64, 256, 512, 1024, 2048, 4096, 8192}) {
            if (responses[0].size() / largest > 256) continue;
            trials.push_back(zitaConvolver(responses, {options, largest}, cores));
        }
    }
    const auto costs = interleavedMedians(trials, 32'768, 7);
    return std::move(trials[std::size_t(std::ranges::min_element(costs) - costs.begin())]);
}

}  // namespace octavo::bench
