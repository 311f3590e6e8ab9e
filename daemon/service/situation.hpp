#pragma once

#include <string>

#include "config/request.hpp"
#include "config/state.hpp"
#include "daemon/engine/setup.hpp"

/// How requests change what the daemon is set to. These functions work on copies and share nothing,
/// so they can run on any thread. They throw config::Error, and then nothing has changed.
namespace octavo::service {

struct Situation {
    config::Settings configured;  ///< as the config was when last read
    engine::Setup live;
    std::string preset;         ///< the last one loaded or saved
    config::State postponed{};  ///< live changes that wait for their files
};

/// For a request with no slow step.
config::Settings afterQuickRequest(config::Settings settings, const config::Request& request);

/// For any request. Reads and writes files.
Situation afterRequest(Situation situation, const config::Request& request,
                       const config::Source& source, config::Findings& findings);

/// With the changes that an earlier run saved.
Situation withSavedState(Situation situation, const config::State& saved,
                         config::Findings& findings);

/// With those postponed changes whose files have come.
Situation withLateFiles(Situation situation, config::Findings& findings);

/// `working` again, with the live changes that lead from `reloaded` to `now`, and never louder.
Situation afterUndoneReload(Situation working, const config::Settings& reloaded,
                            const engine::Setup& now, config::Findings& findings);

/// The same settings, made ready for a device that runs at `rate`.
Situation atRate(Situation situation, double rate, const config::Source& source,
                 config::Findings& findings);

}  // namespace octavo::service
