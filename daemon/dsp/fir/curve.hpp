#pragma once

#include <cstddef>
#include <span>
#include <vector>

namespace octavo::dsp {

struct CurvePoint {
    double hz = 0;
    double db = 0;
};

enum class CurvePhase { Minimum, Linear };

struct CurveFilter {
    std::vector<float> taps;
    std::size_t latency = 0;
};

/// Asks for a length that suits the rate and the phase.
constexpr std::size_t kAutomaticTaps = 0;

/// An FIR whose magnitude passes through `points`, given in any order. Between points dB is linear
/// in log frequency, and beyond the ends it holds. Its length and latency never depend on the
/// points. Throws std::invalid_argument. Not for the audio thread.
CurveFilter designCurve(std::span<const CurvePoint> points, double rate, CurvePhase phase,
                        std::size_t taps = kAutomaticTaps);

/// The length that designCurve() will give, without designing.
std::size_t curveLength(double rate, CurvePhase phase, std::size_t taps = kAutomaticTaps);

/// The latency that designCurve() will give, without designing.
std::size_t curveLatency(double rate, CurvePhase phase, std::size_t taps = kAutomaticTaps);

}  // namespace octavo::dsp
