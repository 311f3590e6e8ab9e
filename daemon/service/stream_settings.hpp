#pragma once

#include "config/settings.hpp"
#include "daemon/audio/stream_spec.hpp"

namespace octavo::service {

/// The stream that the `audio` keys and `output.bits` ask for. Throws config::Error.
audio::StreamSpec streamSpecOf(const config::Settings& settings);

}  // namespace octavo::service
