#pragma once

#include <cstddef>
#include <functional>
#include <vector>

namespace octavo::dsp {

/// The monic, minimum-phase FIR filter whose magnitude best follows `magnitudeAt(hz)`, up to a
/// constant factor. Suits smooth curves and low orders.
std::vector<double> fitByLinearPrediction(const std::function<double(double)>& magnitudeAt,
                                          double rate, std::size_t order);

}  // namespace octavo::dsp
