#pragma once

#include <string>
#include <variant>
#include "daemon/dsp/filter/word_length_model.hpp"

namespace octavo::dsp {

/// What the output does for ever once the input has stopped.
struct LimitCycle {
    /// Its largest size, in steps of the last bit; 0 if the output falls silent.
    double steps = 0;
    /// Otherwise it sticks at a constant.
    bool oscillates = false;
};

/// Signal-to-noise ratios are of a full-scale sine to the round-off noise at the output.
struct WordLengthFigures {
    /// With each rounding taken as independent white noise.
    double predictedSnrDb = 0;
    /// With a tone and noise as loud as fits, against the same coefficients in double precision.
    double measuredSnrDb = 0;
    /// The most that rounded coefficients move the response, from 10 Hz up and down to -40 dB.
    double responseErrorDb = 0;
    Scaling scaling;
    LimitCycle limitCycle;
};

/// The figures, or why there are none.
using WordLengthOutcome = std::variant<WordLengthFigures, std::string>;

/// Runs one filter in one structure at a fixed word length. Repeatable; takes up to some seconds.
/// Throws std::invalid_argument if the format is out of range.
WordLengthOutcome analyseWordLength(const FilterSpec& spec, Structure structure, double rate,
                                    const WordFormat& format);

}  // namespace octavo::dsp
