#pragma once

#include <span>

#include "daemon/cli/command.hpp"

/// The bodies of the pages in systemd/manual/.
namespace octavo::cli {

void printCommandsAsRoff(std::span<const Command> all);
void printKeysAsRoff();

}  // namespace octavo::cli
