#pragma once

#include <span>
#include <string_view>

namespace octavo::control {

struct PageFile {
    std::string_view name;  ///< its path below control/web
    std::string_view type;
    std::string_view content;
};

/// The build generates this from control/web.
std::span<const PageFile> pageFiles();

}  // namespace octavo::control
