#pragma once

#include <filesystem>
#include <string>
#include <string_view>

/// Telling what a file is by what it holds.
namespace octavo::config {

enum class Content {
    Binary,       ///< a sound file, or bare samples
    Commands,     ///< Equalizer APO's language, or REW's table of filters
    Biquads,      ///< miniDSP's coefficients
    Taps,         ///< an impulse response as text
    Measurement,  ///< levels by frequency
    PeacePreset,
    Other,
};

inline constexpr std::string_view kWhatAMeasurementIs =
    "this is a frequency response (levels by frequency), not an impulse response or a set of "
    "filters; from AutoEq, take ParametricEQ.txt; in REW, export the filter settings as text or "
    "the filters' impulse response as WAV";

/// Of text that has been through decodeText().
Content contentOfText(std::string_view text);

/// Judges by the beginning, so `bytes` need be no more than that.
Content contentOfBytes(std::string_view bytes);

/// Reads only the beginning. A file that cannot be read is Other.
Content contentOfFile(const std::filesystem::path& file);

/// The part of a line of taps before any comment.
std::string_view withoutTapComment(std::string_view line);

}  // namespace octavo::config
