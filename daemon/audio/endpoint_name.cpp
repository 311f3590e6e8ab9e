#include "daemon/audio/endpoint_name.hpp"

#include <algorithm>

namespace octavo::audio {
namespace {

std::string squeezed(std::string text) {
    std::erase(text, ' ');
    for (char& c : text) c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
    return text;
}

}  // namespace

EndpointName parseEndpointName(const std::string& text) {
    const std::size_t colon = text.find(':');
    const std::string keyword = squeezed(text.substr(0, colon));
    if (colon == std::string::npos) {
        if (keyword == "desktop") return {EndpointKind::desktop, {}};
        if (keyword == "pink") return {EndpointKind::pink, {}};
        if (keyword == "sweep") return {EndpointKind::sweep, {}};
        if (keyword == "sine") return {EndpointKind::sine, {}};
        if (keyword == "null") return {EndpointKind::null, {}};
        return {EndpointKind::device, text};
    }
    const std::string rest =
        text.substr(std::min(text.find_first_not_of(' ', colon + 1), text.size()));
    if (keyword == "file") return {EndpointKind::file, rest};
    if (keyword == "sine") return {EndpointKind::sine, rest};
    if (keyword == "alsa") return {EndpointKind::alsaPcm, rest};
    if (keyword == "hw" || keyword == "plughw")
        return {EndpointKind::alsaPcm, keyword + ":" + rest};
    return {EndpointKind::device, text};
}

}  // namespace octavo::audio
