#include <memory>

#include "daemon/cli/command.hpp"
#include "daemon/service/daemon.hpp"

namespace octavo::cli::commands {

void run(Command& command) {
    const auto options = std::make_shared<service::DaemonOptions>();
    command.describe(
        "Run the equalizer between its input and output, in the foreground",
        "Without -c it reads ~/.config/octavo/octavo.ini, or else /etc/octavo/octavo.ini.\n"
        "It waits for a device that is absent or busy. SIGHUP reloads the config; SIGTERM or\n"
        "Ctrl-C fades out and ends it.");
    command.configOptions(options->source);
    command.flag("--desktop", options->source.desktop,
                 "Equalize all that PipeWire plays, as its default output");
    command.flag("--demo", options->demo,
                 "With no default sound card, play to null instead of waiting");
    command.flag("-v,--verbose", options->verbose, "Also log every live change");
    command.action([options] {
        service::runDaemon(*options);
        return 0;
    });
}

}  // namespace octavo::cli::commands
