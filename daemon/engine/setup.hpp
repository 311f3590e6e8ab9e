#pragma once

#include "config/load.hpp"
#include "daemon/engine/responses.hpp"

namespace octavo::engine {

/// Settings that are known to work, with their response files in memory.
struct Setup {
    config::Settings settings;
    Responses responses;
};

/// Checks `settings` and reads their files. Throws config::Error with all that is wrong, including
/// the errors that `findings` holds already; warnings stay in `findings`.
Setup setupOf(
    config::Settings settings, config::Findings& findings, const Responses& earlier = {},
    const Responses::Recheck& recheck = [](const std::string&) { return true; });

/// config::load(), then setupOf().
Setup loadSetup(const config::Source& source, config::Findings& findings,
                const Responses& earlier = {});

}  // namespace octavo::engine
