#pragma once

#include <chrono>
#include <optional>
#include <string>

#include "daemon/audio/pipewire/native/connection.hpp"
#include "daemon/audio/pipewire/native/survivor.hpp"
#include "daemon/audio/pipewire/parting_volume.hpp"

namespace octavo::audio::pipewire {

/// Turns the real sink down so far that Octavo's can go without a jump in level, and notes that in
/// the file `record`. While the library is locked.
void lowerBeforeParting(Connection& connection, Attenuation client, const std::string& record);

/// Lives as long as Octavo's sink. It undoes the lowering of the run before, and sees to it that
/// this run ends with one, even if it is killed. Only while the library is locked.
class VolumeGuard {
public:
    /// Throws DeviceUnavailable.
    VolumeGuard(Connection& connection, std::string record);

    /// After each change, with what the engine now takes off the sound.
    void follow(Attenuation client);

    /// Before the sink is closed.
    void part() { lowerBeforeParting(connection_, client_, record_); }

private:
    bool allPassesThroughOctavo() const;

    Connection& connection_;
    std::string record_;
    Survivor survivor_;
    Attenuation client_;
    std::optional<Lowering> toUndo_;
    /// When sound could last reach the lowered sink without passing Octavo.
    std::chrono::steady_clock::time_point exposedAt_;
    bool exposed_ = true;
};

}  // namespace octavo::audio::pipewire
