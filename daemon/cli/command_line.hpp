#pragma once

namespace octavo::cli {

/// Runs the subcommand that the arguments name, and returns its exit status.
int runCommandLine(int count, char** arguments);

}  // namespace octavo::cli
