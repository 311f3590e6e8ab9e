#pragma once

#include <memory>
#include <string>
#include <vector>

#include "control/net/socket.hpp"

namespace octavo::control {

struct Service {
    std::string type;  ///< such as `_osc._udp`
    Endpoint endpoint;

    bool operator==(const Service&) const = default;
};

/// Announces services by Zeroconf. Avahi's calls block on D-Bus, so they are made on a thread of
/// their own, which nothing waits for. Avahi may be missing, start late or restart.
/// Control thread only.
class Announcer {
public:
    Announcer() = default;
    Announcer(const Announcer&) = delete;
    Announcer& operator=(const Announcer&) = delete;
    ~Announcer();

    /// Replaces what is announced. The thread starts with the first service.
    void announce(std::vector<Service> services);

private:
    struct Shared;
    class Worker;

    std::shared_ptr<Shared> shared_;
};

}  // namespace octavo::control
