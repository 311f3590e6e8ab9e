#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "config/import/notation.hpp"
#include "config/import/stage.hpp"

/// The simpler lines of a filter file, in lower case. Faults are std::invalid_argument.
namespace octavo::config {

Stage parsePreamp(std::string_view body);
Stage parseDelay(std::string_view body, double rate);
Stage parseGraphicEq(std::string_view body, const Notation& notation,
                     std::vector<std::string>& warnings);

/// Whether this is REW's `Equaliser:` line, for a device whose filters may not be the cookbook's.
bool namesOddEqualiser(std::string_view line);

/// Whether a line that is no command was surely meant as one.
bool isMistypedCommand(std::string_view line);

/// Whether it begins like one, but could be a title too.
bool resemblesCommand(std::string_view line);

}  // namespace octavo::config
