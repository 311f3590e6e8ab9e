#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

#include "daemon/dsp/filter/realisation.hpp"

namespace octavo::dsp {

enum class Rounding : std::uint8_t { EachProduct, Accumulator };

/// The arithmetic of a fixed-point processor. Words are two's complement from -1 to just under 1;
/// they round to nearest and saturate. A coefficient of 1 or more gives up fraction bits to fit.
struct WordFormat {
    static constexpr int kMinBits = 8;
    static constexpr int kMaxBits = 32;

    int bits = 16;
    int coefficientBits = 16;
    Rounding rounding = Rounding::EachProduct;
    /// The number of zeros at 0 Hz, up to 2, put in the path of each rounding error in a recursion.
    int errorFeedback = 0;

    /// The size of the last bit.
    double step() const noexcept;
};

/// A filter's sections in one structure, with their coefficients rounded. Throws
/// std::invalid_argument if the filter has a fault or the format is out of range.
std::vector<Realisation> roundedRealisations(const FilterSpec& spec, Structure structure,
                                             double rate, const WordFormat& format);

/// Sections in series, in any Arithmetic that also has enterSection().
class SectionSeries {
public:
    explicit SectionSeries(std::vector<Realisation> sections) : sections_(std::move(sections)) {}

    template <typename Arithmetic>
    double tick(double x, Arithmetic& arithmetic) noexcept {
        for (std::size_t s = 0; s < sections_.size(); ++s) {
            arithmetic.enterSection(s);
            x = withForm(sections_[s],
                         [&](const auto& form) { return form.tick(x, states_[s], arithmetic); });
        }
        return x;
    }

private:
    std::vector<Realisation> sections_;
    std::array<SectionState, kMaxSections> states_{};
};

/// No section has more multipliers than this, nor more words.
inline constexpr std::size_t kMostOperations = 8;

/// Rounds and saturates as the processor would.
class FixedArithmetic {
public:
    explicit FixedArithmetic(const WordFormat& format) noexcept;

    void enterSection(std::size_t section) noexcept {
        point_ = section * kMostOperations;
        inLoop_ = true;
    }
    void leaveLoop() noexcept { inLoop_ = false; }

    double times(double coefficient, double word) noexcept {
        return eachProduct_ ? round(coefficient * word) : coefficient * word;
    }
    double word(double sum) noexcept {
        return std::clamp(eachProduct_ ? sum : round(sum), -1.0, 1 - step_);
    }

private:
    double round(double exact) noexcept {
        auto& errors = errors_[point_++];
        if (inLoop_) exact += feedback_[0] * errors[0] + feedback_[1] * errors[1];
        const double rounded = std::rint(exact * stepsInOne_) * step_;
        errors = {exact - rounded, errors[0]};
        return rounded;
    }

    double step_;
    double stepsInOne_;
    bool eachProduct_;
    std::array<double, 2> feedback_;
    std::size_t point_ = 0;
    bool inLoop_ = true;
    std::array<std::array<double, 2>, kMaxSections * kMostOperations> errors_{};
};

/// The weights on the last two rounding errors.
std::array<double, 2> errorFeedbackWeights(const WordFormat& format) noexcept;

}  // namespace octavo::dsp
