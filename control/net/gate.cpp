#include "control/net/gate.hpp"

#include <fmt/core.h>

namespace octavo::control {

Gate::Gate(const EventLoop& loop, const config::Settings& settings)
    : allowed_(settings.text("osc.allow")), refusals_(loop, std::chrono::seconds(60)) {}

void Gate::reload(const config::Settings& settings) {
    allowed_ = config::AllowList(settings.text("osc.allow"));
}

bool Gate::admits(const config::IpAddress& sender, const config::IpAddress& local) const {
    const bool isThisMachine = sender == local && !local.isWildcard();
    return (isThisMachine && allowed_.admitsThisMachine()) || allowed_.admits(sender);
}

bool Gate::check(const config::IpAddress& sender, const config::IpAddress& local) {
    if (admits(sender, local)) return true;
    refusals_.warn(fmt::format("refused {0}; to admit it, add {0} to osc.allow", sender.text()));
    return false;
}

}  // namespace octavo::control
