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
    std::string preset;  ///< the last one loaded or saved
};

/// For a request with no slow step.
config::Settings afterQuickRequest(config::Settings settings, const config::Request& request);

/// For any request. Reads and writes files.
Situation afterRequest(Situation situation, const config::Request& request,
                       const config::Source& source, config::Findings& findings);

/// `configured` with the changes in `state`. One that no longer works, say because its file has
/// gone, is left out with a warning.
engine::Setup restored(const engine::Setup& configured, const config::State& state,
                       const engine::Responses& earlier, config::Findings& findings);

/// The same settings, made ready for a device that runs at `rate`.
Situation atRate(Situation situation, double rate, const config::Source& source,
                 config::Findings& findings);

}  // namespace octavo::service
