#pragma once

#include <string>

#include "control/layout/node.hpp"

namespace octavo::control::layout {

/// The bytes of a TouchOSC file: version 3 of its XML, as one zlib stream.
std::string toscOf(const Node& root);

}  // namespace octavo::control::layout
