#pragma once

#include <cstddef>
#include <filesystem>
#include <string>
#include <vector>

namespace octavo::config {

/// Which file to import, and how.
struct Import {
    std::string name;  ///< what the new sections' names start with
    std::filesystem::path file;
    std::vector<std::size_t> channels;  ///< the outputs that it works on, counted from 0
    bool shelvesAtCentre = false;
    /// Unless empty, the only folders that the file's own lines may reach into.
    std::vector<std::filesystem::path> confinedTo{};
    /// The rate that coefficients or taps were made for, where the file cannot say; 0 if unknown.
    double fileRate = 0;
};

}  // namespace octavo::config
