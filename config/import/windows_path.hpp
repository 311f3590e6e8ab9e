#pragma once

#include <filesystem>
#include <string_view>

namespace octavo::config {

bool hasDriveLetter(std::string_view typed);

/// The file that a path written on Windows means now that its folder has been copied to `folder`:
/// letter case is free, and of a path with a drive letter the longest end that exists is taken. If
/// there is no such file, the place where it should be.
std::filesystem::path findWindowsPath(const std::filesystem::path& folder, std::string_view typed);

}  // namespace octavo::config
