#include "control/http/query_clients.hpp"

#include <algorithm>

namespace octavo::control {
namespace {

using namespace std::chrono_literals;

constexpr EventLoop::Clock::duration kShortestPause = 50ms;
// Meters and preset files appear without a new revision.
constexpr auto kLongestPause = 2s;
// However large the config, outlining it takes a small share of the control thread.
constexpr int kPausePerCost = 20;

}  // namespace

void QueryClients::add(Upgraded connection) {
    const auto client = clients_.emplace(clients_.end());
    client->socket = std::make_unique<WebSocket>(
        loop_, std::move(connection),
        WebSocket::Listener{
            [client](auto kind, std::string_view message) { client->receive(kind, message); },
            [this, client] { clients_.erase(client); }});
    client->link = osc_.attach([&socket = *client->socket](std::string_view packet) {
        if (socket.isBehind()) return false;
        socket.send(WebSocket::Kind::Binary, packet);
        return true;
    });
    if (watching_) return;
    outline_ = outlineOf(equalizer_, osc_.addresses());
    watching_ = loop_.after(kShortestPause, [this] { watchOutline(); });
}

void QueryClients::Client::receive(WebSocket::Kind kind, std::string_view message) const {
    if (kind == WebSocket::Kind::Binary) return link->receive(message);
    try {
        const ListenCommand command = parseListenCommand(message);
        command.listens ? link->listen(command.address) : link->ignore(command.address);
    } catch (const Refusal& refusal) {
        socket->send(WebSocket::Kind::Binary,
                     encodeMessage({"/error", {refusal.address, std::string(refusal.what())}}));
    }
}

void QueryClients::watchOutline() {
    if (clients_.empty()) return;
    const auto start = loop_.now();
    if (outlinedRevision_ != equalizer_.revision() || start - outlinedAt_ > kLongestPause) {
        outlinedRevision_ = equalizer_.revision();
        outlinedAt_ = start;
        Outline outline = outlineOf(equalizer_, osc_.addresses());
        for (const std::string& notice : noticesBetween(outline_, outline)) {
            for (const Client& client : clients_)
                client.socket->send(WebSocket::Kind::Text, notice);
        }
        outline_ = std::move(outline);
    }
    const auto pause = std::max(kShortestPause, (loop_.now() - start) * kPausePerCost);
    watching_ = loop_.after(pause, [this] { watchOutline(); });
}

}  // namespace octavo::control
