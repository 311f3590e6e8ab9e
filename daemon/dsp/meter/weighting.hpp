#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>

#include "daemon/dsp/meter/level.hpp"

namespace octavo::dsp {

/// Flat; A (IEC 61672); ITU-R 468; and ITU-R ARM, which is 468 with 0 dB at 2 kHz.
enum class Weighting : std::uint8_t { Z, A, Itu468, Arm };

/// The names that users type, in the order of the enumerators.
inline constexpr std::array<std::string_view, 4> kWeightingNames{"z", "a", "468", "arm"};

/// How far ARM lies below ITU-R 468, at every frequency.
constexpr Decibels kArmBelow468{5.6};

/// Measures one channel through a weighting filter. The bilinear transform would be several dB out
/// at 16 kHz, so the analogue poles are mapped by z = exp(s / rate), and a short minimum-phase FIR
/// filter makes up the difference. Copy one to get another channel's. One thread at a time.
class WeightedMeter {
public:
    WeightedMeter(double rate, Weighting weighting);

    /// Also writes the weighted signal to `weighted`, if given, which may be the samples' place.
    void add(std::span<const float> samples, float* weighted = nullptr) noexcept;

    /// The level of all that was added since the last call.
    Level take() noexcept;

private:
    static constexpr std::size_t kSections = 3;
    static constexpr std::size_t kOrder = 16;
    static constexpr std::size_t kChunk = 128;

    struct Section {
        double b1 = 0, b2 = 0, a1 = 0, a2 = 0;
    };

    void addChunk(std::span<const float> samples, float* weighted) noexcept;

    std::array<Section, kSections> sections_{};
    std::array<double, 2 * kSections> states_{};
    std::array<double, kOrder + 1> taps_{};
    std::array<double, kOrder + kChunk> line_{};
    Level level_;
};

}  // namespace octavo::dsp
