#include "control/net/socket.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <netinet/tcp.h>

#include <cstring>
#include <stdexcept>

namespace octavo::control {
namespace {

constexpr std::size_t kV4Offset = 12;
constexpr int kBacklog = 64;

std::string remedy(int error, const std::string& section) {
    switch (error) {
        case EADDRINUSE:
            return fmt::format(
                "the port is already in use, perhaps by another Octavo; stop that or change "
                "{}.port",
                section);
        case EADDRNOTAVAIL:
            return fmt::format("this machine has no such address; change {}.listen", section);
        case EAFNOSUPPORT:
            return fmt::format("this machine has no IPv6; change {}.listen", section);
        case EACCES:
            return fmt::format("permission denied; choose a {}.port above 1023", section);
        default:
            return std::strerror(error);
    }
}

config::Descriptor bound(const Endpoint& endpoint, int type, const std::string& section) {
    const int family = familyOf(endpoint);
    config::Descriptor socket(::socket(family, type | SOCK_NONBLOCK | SOCK_CLOEXEC, 0));
    if (socket) {
        if (family == AF_INET6) setOption(socket.get(), IPPROTO_IPV6, IPV6_V6ONLY, 0);
        // On UDP this would let two daemons share a port without either knowing.
        if (type == SOCK_STREAM) setOption(socket.get(), SOL_SOCKET, SO_REUSEADDR, 1);
        SocketAddress address(endpoint, family);
        if (bind(socket.get(), address.get(), address.size) == 0 &&
            (type != SOCK_STREAM || listen(socket.get(), kBacklog) == 0)) {
            return socket;
        }
    }
    const std::string cause = remedy(errno, section);
    throw std::runtime_error(fmt::format("cannot listen on {} ({}): {}", endpoint.text(),
                                         type == SOCK_STREAM ? "TCP" : "UDP", cause));
}

}  // namespace

std::string Endpoint::text() const {
    return address.isV4() ? fmt::format("{}:{}", address.text(), port)
                          : fmt::format("[{}]:{}", address.text(), port);
}

SocketAddress::SocketAddress(const Endpoint& endpoint, int family) {
    if (family == AF_INET) {
        sockaddr_in v4{};
        v4.sin_family = AF_INET;
        v4.sin_port = htons(endpoint.port);
        v4.sin_addr = v4Address(endpoint.address);
        size = sizeof v4;
        std::memcpy(&storage, &v4, size);
    } else {
        sockaddr_in6 v6{};
        v6.sin6_family = AF_INET6;
        v6.sin6_port = htons(endpoint.port);
        v6.sin6_scope_id = endpoint.scope;
        std::memcpy(&v6.sin6_addr, endpoint.address.bytes.data(), sizeof v6.sin6_addr);
        size = sizeof v6;
        std::memcpy(&storage, &v6, size);
    }
}

Endpoint SocketAddress::endpoint() const {
    Endpoint endpoint;
    if (storage.ss_family == AF_INET) {
        sockaddr_in v4{};
        std::memcpy(&v4, &storage, sizeof v4);
        endpoint.address = mappedAddress(v4.sin_addr);
        endpoint.port = ntohs(v4.sin_port);
    } else {
        sockaddr_in6 v6{};
        std::memcpy(&v6, &storage, sizeof v6);
        std::memcpy(endpoint.address.bytes.data(), &v6.sin6_addr, sizeof v6.sin6_addr);
        endpoint.port = ntohs(v6.sin6_port);
        endpoint.scope = v6.sin6_scope_id;
    }
    return endpoint;
}

config::IpAddress mappedAddress(in_addr v4) {
    config::IpAddress address;
    address.bytes[kV4Offset - 2] = address.bytes[kV4Offset - 1] = 0xFF;
    std::memcpy(&address.bytes[kV4Offset], &v4, sizeof v4);
    return address;
}

in_addr v4Address(const config::IpAddress& mapped) {
    in_addr v4{};
    std::memcpy(&v4, &mapped.bytes[kV4Offset], sizeof v4);
    return v4;
}

int familyOf(const Endpoint& endpoint) {
    return endpoint.address.isV4() ? AF_INET : AF_INET6;
}

Endpoint endpointOf(const config::Settings& settings, const std::string& section) {
    return {config::IpAddress::parse(settings.text(section + ".listen")),
            static_cast<std::uint16_t>(settings.count(section + ".port"))};
}

Endpoint localEndpoint(int socket) {
    SocketAddress address;
    getsockname(socket, address.get(), &address.size);
    return address.endpoint();
}

config::Descriptor listenTcp(const Endpoint& endpoint, const std::string& section) {
    return bound(endpoint, SOCK_STREAM, section);
}

config::Descriptor bindUdp(const Endpoint& endpoint, const std::string& section) {
    return bound(endpoint, SOCK_DGRAM, section);
}

std::optional<Accepted> acceptTcp(int listener) {
    SocketAddress remote;
    const int fd = accept4(listener, remote.get(), &remote.size, SOCK_NONBLOCK | SOCK_CLOEXEC);
    if (fd < 0) return std::nullopt;
    setOption(fd, IPPROTO_TCP, TCP_NODELAY, 1);
    keepAlive(fd);
    return Accepted{config::Descriptor(fd), remote.endpoint(), localEndpoint(fd)};
}

void keepAlive(int socket) {
    setOption(socket, SOL_SOCKET, SO_KEEPALIVE, 1);
    setOption(socket, IPPROTO_TCP, TCP_KEEPIDLE, 30);
    setOption(socket, IPPROTO_TCP, TCP_KEEPINTVL, 10);
    setOption(socket, IPPROTO_TCP, TCP_USER_TIMEOUT, 60'000);
}

int bequeath(int socket) {
    return dup(socket);
}

config::Descriptor inherit(int socket) {
    const bool isSocket = localEndpoint(socket).port != 0;
    if (!isSocket || fcntl(socket, F_SETFD, FD_CLOEXEC) != 0) return {};
    return config::Descriptor(socket);
}

bool setOption(int socket, int level, int name, int value) {
    return setsockopt(socket, level, name, &value, sizeof value) == 0;
}

}  // namespace octavo::control
