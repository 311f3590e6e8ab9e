#pragma once

#include <span>

#include "daemon/cli/command.hpp"

namespace octavo::cli {

/// Prints what systemd/completion.bash offers. Each line is a place, a colon and its words:
///
///     commands: bench check ...
///     options response: -h --help --axis ...
///     choices response --axis: log linear
///     positional get: KEY
///     keys: audio.rate band. ...
void printCompletions(std::span<const Command> all);

}  // namespace octavo::cli
