#include "control/osc/tcp_port.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <istream>

namespace octavo::control {
namespace {

using namespace std::chrono_literals;

constexpr std::size_t kBytesReadAtOnce = 8192;
/// Beyond this a client is behind, and its values merge in the outbox instead of piling up here.
constexpr std::size_t kMostUnsent = 16384;
constexpr int kSendBufferBytes = 65536;
constexpr std::size_t kMostSurplus = 8;
constexpr auto kLastWords = 1s;

Refusal tooMany() {
    return {"", fmt::format("there are {} connections, which is the limit", kMaxConnections)};
}

std::string toHex(std::string_view bytes) {
    std::string hex = "x";
    for (const char byte : bytes) hex += fmt::format("{:02x}", static_cast<unsigned char>(byte));
    return hex;
}

std::string fromHex(std::string_view hex) {
    std::string bytes;
    for (std::size_t i = 1; i + 1 < hex.size(); i += 2) {
        unsigned char byte = 0;
        std::from_chars(hex.data() + i, hex.data() + i + 2, byte, 16);
        bytes += static_cast<char>(byte);
    }
    return bytes;
}

}  // namespace

void TcpPort::listenOn(config::Descriptor listener) {
    listener_ = std::move(listener);
    accepting_.cancel();
    if (listener_) accepting_ = loop_.whenReadable(listener_.get(), [this] { accept(); });
}

void TcpPort::accept() {
    auto link = acceptTcp(listener_.get());
    if (!link) {
        // Out of descriptors, the listener would stay ready and the loop would spin.
        accepting_ = loop_.after(50ms, [this] { listenOn(std::move(listener_)); });
        return;
    }
    if (!gate_.check(link->remote.address, link->local.address)) return;
    const auto surplus =
        static_cast<std::size_t>(std::ranges::count(connections_, true, &Connection::isSurplus));
    if (surplus == kMostSurplus)
        close(*std::ranges::find(connections_, true, &Connection::isSurplus));
    const bool isFull = std::cmp_greater_equal(
        std::ranges::count(connections_, false, &Connection::isSurplus), kMaxConnections);
    Connection& connection = adopt(std::move(*link));
    if (!isFull) return;
    connection.isSurplus = true;
    connection.closing =
        loop_.after(kLastWords, [this, &connection] { refuse(connection, tooMany()); });
}

TcpPort::Connection& TcpPort::adopt(Accepted link, std::uint64_t number) {
    connections_.push_back({std::move(link)});
    Connection& connection = connections_.back();
    const int socket = connection.link.socket.get();
    setOption(socket, SOL_SOCKET, SO_SNDBUF, kSendBufferBytes);
    connection.peer = router_.connect(
        [this, &connection](std::string_view packet) { return send(connection, packet); }, number);
    connection.reading = loop_.whenReadable(socket, [this, &connection] { read(connection); });
    return connection;
}

void TcpPort::read(Connection& connection) {
    char bytes[kBytesReadAtOnce];
    const ssize_t size = recv(connection.link.socket.get(), bytes, sizeof bytes, 0);
    if (size < 0 && (errno == EAGAIN || errno == EINTR)) return;
    if (size <= 0) {
        connection.isBroken = connection.isBroken || size < 0;
        connection.reading.cancel();
        closeWhenServed(connection);
        return;
    }
    if (connection.isRefused) return;
    connection.reader.append({bytes, static_cast<std::size_t>(size)});
    try {
        while (const auto packet = connection.reader.next()) {
            if (connection.isSurplus) throw tooMany();
            router_.receive(connection.peer, *packet);
        }
    } catch (const Refusal& refusal) {
        refuse(connection, refusal);
    }
}

/// Closing at once, with bytes unread, would reset the connection and lose the error.
void TcpPort::refuse(Connection& connection, const Refusal& refusal) {
    connection.isRefused = true;
    router_.refuse(connection.peer, refusal);
    write(connection);
    shutdown(connection.link.socket.get(), SHUT_WR);
    connection.closing = loop_.after(kLastWords, [this, &connection] { close(connection); });
}

bool TcpPort::send(Connection& connection, std::string_view packet) {
    if (connection.isBroken) return true;
    if (connection.unsent.size() >= kMostUnsent) return false;
    connection.unsent += framed(packet, connection.reader.framing());
    if (connection.writing) return true;
    if (connection.unsent.size() >= kMostUnsent) {
        write(connection);
    } else if (!connection.gathering) {
        // The whole state is hundreds of small packets, and each write would wake the client.
        connection.gathering = loop_.after(0ms, [this, &connection] { write(connection); });
    }
    return true;
}

void TcpPort::write(Connection& connection) {
    connection.gathering.cancel();
    const int socket = connection.link.socket.get();
    std::string& unsent = connection.unsent;
    const ssize_t size = ::send(socket, unsent.data(), unsent.size(), MSG_NOSIGNAL);
    if (size >= 0) {
        unsent.erase(0, static_cast<std::size_t>(size));
    } else if (errno != EAGAIN && errno != EINTR) {
        connection.isBroken = true;
        unsent.clear();
    }
    if (unsent.empty()) {
        connection.writing.cancel();
    } else if (!connection.writing) {
        connection.writing = loop_.whenWritable(socket, [this, &connection] { write(connection); });
    }
}

void TcpPort::writeGathered() {
    for (Connection& connection : connections_) {
        if (connection.gathering) write(connection);
    }
}

/// A client such as netcat shuts its own half, and then waits for the answers.
void TcpPort::closeWhenServed(Connection& connection) {
    if (connection.isBroken || (connection.unsent.empty() && !router_.owes(connection.peer))) {
        close(connection);
    } else {
        connection.closing = loop_.after(5ms, [this, &connection] { closeWhenServed(connection); });
    }
}

void TcpPort::close(Connection& connection) {
    if (connection.gathering) write(connection);
    router_.disconnect(connection.peer);
    connections_.remove_if([&](const Connection& one) { return &one == &connection; });
}

void TcpPort::dropRefused() {
    for (auto one = connections_.begin(); one != connections_.end();) {
        Connection& connection = *one++;
        if (gate_.admits(connection.link.remote.address, connection.link.local.address)) continue;
        // It may be waiting for the outcome of the very reload that shuts it out.
        connection.isRefused = true;
        connection.closing = loop_.after(0ms, [this, &connection] { close(connection); });
    }
}

std::string TcpPort::handover() {
    writeGathered();
    std::string text;
    for (const Connection& one : connections_) {
        if (one.isSurplus || one.isRefused || one.isBroken) continue;
        text += fmt::format("connection {} {} {} {} {} {}\n", bequeath(one.link.socket.get()),
                            one.peer.connection, one.link.remote.address.text(),
                            static_cast<int>(one.reader.framing()), toHex(one.reader.unread()),
                            toHex(one.unsent));
    }
    return text;
}

void TcpPort::restore(std::istream& line) {
    int socket = -1;
    std::uint64_t number = 0;
    int framing = 0;
    std::string remote;
    std::string unread;
    std::string unsent;
    if (!(line >> socket >> number >> remote >> framing >> unread >> unsent)) return;
    Accepted link{inherit(socket), {config::IpAddress::parse(remote)}, localEndpoint(socket)};
    if (!link.socket) return;
    Connection& connection = adopt(std::move(link), number);
    connection.reader = FrameReader(static_cast<Framing>(framing));
    connection.reader.append(fromHex(unread));
    connection.unsent = fromHex(unsent);
    write(connection);
}

}  // namespace octavo::control
