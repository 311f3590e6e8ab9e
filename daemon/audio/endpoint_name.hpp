#pragma once

#include <string>

namespace octavo::audio {

enum class EndpointKind { device, alsaPcm, desktop, file, pink, sweep, sine, null };

struct EndpointName {
    EndpointKind kind = EndpointKind::device;
    /// The device's name, or what follows the colon.
    std::string argument;

    bool isDevice() const { return kind == EndpointKind::device || kind == EndpointKind::alsaPcm; }
};

/// Reads the value of audio.input or audio.output. Keywords may be in any letter case.
EndpointName parseEndpointName(const std::string& text);

}  // namespace octavo::audio
