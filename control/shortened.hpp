#pragma once

#include <cstddef>
#include <string>

namespace octavo::control {

/// Cuts UTF-8 text to at most `bytes`, ending it in dots if anything is lost.
std::string shortened(std::string text, std::size_t bytes);

}  // namespace octavo::control
