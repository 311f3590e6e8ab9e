#pragma once

#include <span>
#include <string>

#include "daemon/cli/command.hpp"

/// The text of `--help`. CLI11 would lay it out differently in each version, and reflow examples.
namespace octavo::cli {

std::string programHelp(std::span<const Command> all);
std::string commandHelp(const Command& command);

/// As in `octavo set [OPTIONS] KEY [VALUE...]`.
std::string synopsisOf(const Command& command);

/// What follows an argument's names, as in ` N=16`; empty for a flag.
std::string valueHintOf(const Argument& argument);

}  // namespace octavo::cli
