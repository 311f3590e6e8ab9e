#pragma once

#include <cstddef>
#include <vector>
#include "daemon/dsp/filter/fixed_point.hpp"

/// What linear theory says of a filter with rounded coefficients. The sections must be stable, and
/// have rung out after `ring` samples.
namespace octavo::dsp {

/// How far the input must be turned down, in dB, so that no word in the filter saturates.
struct Scaling {
    /// For any input at all.
    double l1Db = 0;
    /// For any steady sine.
    double linfDb = 0;
    /// For white noise to be no stronger anywhere than at the input.
    double l2Db = 0;
};

double predictedNoisePower(const std::vector<Realisation>& sections, const WordFormat& format,
                           std::size_t ring);

Scaling neededScaling(const std::vector<Realisation>& sections, double rate, std::size_t ring);

double responseErrorDb(const std::vector<Realisation>& sections, const FilterSpec& designed,
                       double rate);

}  // namespace octavo::dsp
