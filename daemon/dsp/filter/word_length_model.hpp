#pragma once

#include <cstddef>
#include <vector>

#include "daemon/dsp/filter/word_length.hpp"

/// What linear theory says of a filter with rounded coefficients. The sections must be stable, and
/// have rung out after `ring` samples.
namespace octavo::dsp {

double predictedNoisePower(const std::vector<Realisation>& sections, const WordFormat& format,
                           std::size_t ring);

Scaling neededScaling(const std::vector<Realisation>& sections, double rate, std::size_t ring);

double responseErrorDb(const std::vector<Realisation>& sections, const FilterSpec& designed,
                       double rate);

}  // namespace octavo::dsp
