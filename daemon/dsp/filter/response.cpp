#include "daemon/dsp/filter/response.hpp"

#include <cmath>

#include "daemon/dsp/filter/design.hpp"

namespace octavo::dsp {

std::complex<double> filterResponse(const FilterSpec& spec, double rate, double hz) {
    std::complex<double> response = 1;
    if (isTransparent(spec)) return response;
    for (const Section& section : designSections(spec, rate))
        response *= section.response(rate, hz);
    return response;
}

std::size_t filterRingSamples(const FilterSpec& spec, double rate) {
    if (isTransparent(spec) || spec.type == FilterType::Gain) return 0;
    double samples = 0;
    for (const Section& section : designSections(spec, rate)) samples += section.ringSamples();
    return std::size_t(std::ceil(std::fmin(samples, 4e9)));
}

}  // namespace octavo::dsp
