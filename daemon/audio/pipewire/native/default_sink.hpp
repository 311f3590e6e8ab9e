#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "daemon/audio/pipewire/native/connection.hpp"

namespace octavo::audio::pipewire {

/// Borrows the desktop's default for Octavo's sink, and remembers which real sinks the user has
/// chosen, since the desktop forgets that meanwhile. It outlives a connection.
class DefaultSink {
public:
    /// After each change. With `borrow`, takes the default once from each session manager, so a
    /// user who then chooses another sink is left alone.
    void follow(Connection& connection, bool borrow);

    /// Restores the user's choice, unless they have made a new one.
    void giveBack(Connection& connection);

    /// The latest last.
    std::span<const std::string> chosen() const { return chosen_; }

private:
    void remember(const std::string& name);

    std::vector<std::string> chosen_;
    /// The session manager that lent it, as Connection::defaultsSince() tells them apart.
    std::optional<std::chrono::steady_clock::time_point> lender_;
    /// The choice to give back, which is empty if the user never made one.
    std::optional<std::string> former_;
};

}  // namespace octavo::audio::pipewire
