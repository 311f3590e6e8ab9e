#pragma once

#include "control/http/background.hpp"
#include "control/http/exchange.hpp"
#include "control/osc/server.hpp"

namespace octavo::control {

/// Answers an HTTP request that has been let in. Control thread only.
void route(Equalizer& equalizer, OscServer& osc, Background& background, HttpRequest request,
           const HttpReply& reply);

}  // namespace octavo::control
