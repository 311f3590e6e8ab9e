#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "daemon/dsp/filter/spec.hpp"

namespace octavo::dsp {

/// The ISO 266 centre frequencies of the 10 octave or 31 third-octave sliders. Throws
/// std::invalid_argument for any other count.
std::span<const double> graphicCentres(std::size_t bands);

/// One filter a slider, whose series passes through `gainsDb` at the centres. With every slider at
/// 0 dB they all are. Bands too near Nyquist come back disabled. Not for the audio thread.
std::vector<FilterSpec> designGraphicEq(std::span<const double> gainsDb, double rate);

}  // namespace octavo::dsp
