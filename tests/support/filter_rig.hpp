#pragma once

#include <array>
#include <cmath>
#include <random>
#include <span>
#include <vector>

#include "daemon/dsp/filter/cascade.hpp"

namespace octavo::test {

inline constexpr std::array kAllStructures{dsp::Structure::Svf,       dsp::Structure::Direct,
                                           dsp::Structure::GoldRader, dsp::Structure::Kingsbury,
                                           dsp::Structure::Zolzer,    dsp::Structure::Allpass,
                                           dsp::Structure::Regalia};

inline dsp::FilterCascade monoCascade(const std::vector<dsp::FilterSpec>& specs, double rate,
                                      dsp::Structure structure = dsp::Structure::Svf) {
    std::vector<dsp::CascadeFilter> filters;
    filters.reserve(specs.size());
    for (const auto& spec : specs) filters.push_back({spec, structure, {0}});
    return {rate, 1, filters};
}

inline void runMono(dsp::FilterCascade& cascade, std::span<float> signal) {
    float* channel = signal.data();
    cascade.process({&channel, 1, signal.size()});
}

inline std::vector<float> filtered(std::vector<float> signal,
                                   const std::vector<dsp::FilterSpec>& specs, double rate,
                                   dsp::Structure structure = dsp::Structure::Svf) {
    auto cascade = monoCascade(specs, rate, structure);
    runMono(cascade, signal);
    return signal;
}

inline std::vector<float> unitImpulse(std::size_t frames) {
    std::vector<float> signal(frames);
    signal[0] = 1;
    return signal;
}

inline double logUniform(std::mt19937& random, double from, double to) {
    return std::exp(std::uniform_real_distribution<double>(std::log(from), std::log(to))(random));
}

/// Any designed filter within the given ranges.
inline dsp::FilterSpec randomSpec(std::mt19937& random, double lowestHz, double highestHz,
                                  double highestQ, double largestGainDb) {
    dsp::FilterSpec spec{
        .type = dsp::FilterType(random() % 9),
        .freq = logUniform(random, lowestHz, highestHz),
        .gain = std::uniform_real_distribution<double>(-largestGainDb, largestGainDb)(random),
        .q = logUniform(random, 0.3, highestQ),
        .order = 1 + int(random() % 2),
        .design = dsp::FilterDesign(random() % 2)};
    if (spec.type == dsp::FilterType::LowPass || spec.type == dsp::FilterType::HighPass) {
        spec.alignment = dsp::Alignment(random() % 2);
        spec.order = spec.alignment == dsp::Alignment::Butterworth ? 1 + int(random() % 8)
                                                                   : 2 << (random() % 3);
    }
    return spec;
}

}  // namespace octavo::test
