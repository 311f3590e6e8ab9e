#pragma once

#include <optional>
#include <string>

#include "daemon/dsp/filter/spec.hpp"

namespace octavo::dsp {

/// Why this filter cannot run, in a user's words, or nothing if it can. A disabled filter is held
/// to the same rules, so that it can always be switched on.
std::optional<std::string> filterFault(const FilterSpec& spec, Structure structure, double rate);

}  // namespace octavo::dsp
