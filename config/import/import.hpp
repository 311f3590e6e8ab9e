#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "config/problem.hpp"
#include "config/settings.hpp"

/// Other programs' filter files: Equalizer APO, AutoEq, REW and miniDSP.
namespace octavo::config {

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

/// Adds what the file describes to `settings`, which supply the rate and the channel counts. Each
/// key's origin is the line that it came from. Faulty lines go to `findings`, and then nothing is
/// added. Throws Error if the file itself cannot be read.
void importInto(Settings& settings, const Import& import, Findings& findings);

/// Whether decoded text is another program's filter file rather than an INI file.
bool isForeignFilterFile(std::string_view text);

}  // namespace octavo::config
