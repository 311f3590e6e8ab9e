#pragma once

#include <cstdint>
#include <tuple>

#include "control/net/socket.hpp"

namespace octavo::control {

/// Where a packet came from or goes to: a connection, or else a UDP endpoint.
struct Peer {
    std::uint64_t connection = 0;  ///< never used twice; 0 for UDP
    Endpoint remote{};
    config::IpAddress local{};  ///< the address that it wrote to, from which answers must come
    bool isSidePort = false;    ///< it named this port, and sends from another

    bool isUdp() const { return connection == 0; }

    /// Another port of the same host. A connection has only itself.
    Peer atPort(std::uint16_t port) const {
        Peer other = *this;
        if (isUdp()) other.remote.port = port;
        other.isSidePort = other != *this;
        return other;
    }

    bool operator==(const Peer& other) const {
        return connection == other.connection && remote == other.remote;
    }
    bool operator<(const Peer& other) const {
        const auto rank = [](const Peer& peer) {
            return std::tie(peer.connection, peer.remote.port, peer.remote.address.bytes,
                            peer.remote.scope);
        };
        return rank(*this) < rank(other);
    }
};

}  // namespace octavo::control
