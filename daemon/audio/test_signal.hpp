#pragma once

#include <memory>

#include "daemon/audio/port.hpp"

/// Inputs that need no device. Each puts the same signal on every channel.
namespace octavo::audio {

/// Pink noise at -36 dBFS RMS: quiet, since it is what a new user hears first.
std::unique_ptr<Source> pinkNoise(double rate);

/// A sine with its peaks at -20 dBFS. Throws std::invalid_argument if the rate cannot carry it.
std::unique_ptr<Source> sineTone(double rate, double hz);

/// A logarithmic sweep from 20 Hz to 20 kHz at -20 dBFS, repeated every ten seconds.
std::unique_ptr<Source> sineSweep(double rate);

}  // namespace octavo::audio
