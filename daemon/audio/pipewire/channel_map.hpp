#pragma once

#include <cstddef>
#include <string>
#include <vector>

namespace octavo::audio::pipewire {

/// PipeWire's names for so many channels, in the order of a WAV file.
std::vector<std::string> usualChannels(std::size_t count);

/// The channels of a sink to which `count` outputs go: the usual ones if it has them all, else its
/// first. Empty if it has too few.
std::vector<std::string> channelsOn(const std::vector<std::string>& offered, std::size_t count);

}  // namespace octavo::audio::pipewire
