#pragma once

#include <string>

#include "control/equalizer.hpp"
#include "daemon/audio/stream.hpp"

namespace octavo::service {

/// One line on what is playing, for the log and for systemd.
std::string playingLine(const audio::StreamReport& report, const control::Equalizer& equalizer);

/// What `run` prints when sound first flows: the devices, the latency and something to try.
std::string banner(const audio::StreamReport& report, const control::Equalizer& equalizer);

}  // namespace octavo::service
