#pragma once

#include <nlohmann/json_fwd.hpp>
#include <string>

#include "daemon/engine/setup.hpp"

/// What the commands share in speaking to the user.
namespace octavo::cli {

/// On standard error.
void warn(const std::string& message);
void warn(const config::Findings& findings);

/// engine::loadSetup(), with its warnings printed.
engine::Setup loadAndWarn(const config::Source& source);

void printJson(const nlohmann::ordered_json& report);

}  // namespace octavo::cli
