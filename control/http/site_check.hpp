#pragma once

#include <string>
#include <string_view>

#include "control/http/exchange.hpp"

/// Keeps other sites that are open in the user's browser away from the daemon.
namespace octavo::control {

/// This machine's host name, in lower case.
std::string machineName();

/// Why the request may be another site's doing; empty if it cannot be.
std::string whyForeign(const HttpRequest& request, std::string_view machine);

}  // namespace octavo::control
