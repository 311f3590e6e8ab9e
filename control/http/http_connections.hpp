#pragma once

#include <functional>
#include <memory>
#include <optional>

#include "control/http/websocket.hpp"
#include "control/net/socket.hpp"

namespace octavo::control {

inline constexpr std::size_t kMaxWebConnections = 32;
inline constexpr std::size_t kMaxUploadBytes = std::size_t{64} << 20;

/// Speaks HTTP on the connections that it is given, within the limits above, and takes in one
/// request body at a time. Control thread only.
class HttpConnections {
public:
    struct Handlers {
        /// Sees each request before its body, and may refuse it.
        std::function<std::optional<HttpResponse>(const HttpRequest&)> screen;
        std::function<void(HttpRequest, HttpReply)> respond;
        /// Must give up the lease before this object is destroyed.
        std::function<void(Upgraded)> openWebSocket;
    };

    HttpConnections(EventLoop& loop, Handlers handlers);
    /// Closes every connection without waiting.
    ~HttpConnections();

    void add(Accepted connection);

private:
    class Library;
    std::unique_ptr<Library> library_;
};

}  // namespace octavo::control
