#pragma once

#include <cstddef>
#include <span>
#include <vector>

// Linear-phase FIRs of odd length with the least weighted peak error (Parks and McClellan).
// Frequencies are fractions of the filter's own rate.

namespace octavo::dsp {

/// The gain wanted over a range of frequencies, which may be a single one.
struct Tolerance {
    double from = 0;
    double to = 0;
    double gain = 0;
    /// How far down the error should be at each end. Only the differences between these matter.
    double fromDb = 0;
    double toDb = 0;
};

/// `tolerances` are in rising order and do not overlap.
std::vector<double> designMinimax(std::size_t taps, std::span<const Tolerance> tolerances);

/// A low-pass whose stop band mirrors its pass band about 1/4, so that every second tap but the
/// centre is zero. `taps` is one less than a multiple of four.
std::vector<double> designHalfBand(std::size_t taps, double passEdge);

/// The signed gain of symmetric taps of odd length, with their delay taken out.
double amplitudeOf(std::span<const double> taps, double frequency);

}  // namespace octavo::dsp
