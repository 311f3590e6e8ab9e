#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "config/import/stage.hpp"
#include "config/problem.hpp"

namespace octavo::config {

/// Reads miniDSP's `biquad1, b0=..., a2=...`, made for `fileRate` (0 if that is not known), as
/// filters for `rate`.
std::vector<Stage> parseBiquadList(std::string_view text, const std::string& file, double fileRate,
                                   double rate, Findings& findings);

}  // namespace octavo::config
