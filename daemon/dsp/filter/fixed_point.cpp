#include "daemon/dsp/filter/fixed_point.hpp"

#include <fmt/core.h>

#include <stdexcept>

#include "daemon/dsp/filter/design.hpp"
#include "daemon/dsp/filter/fault.hpp"

namespace octavo::dsp {
namespace {

double roundedCoefficient(double coefficient, int bits) {
    int wholeBits = 0;
    std::frexp(coefficient, &wholeBits);
    const int fractionBits = bits - 1 - std::max(wholeBits, 0);
    return std::ldexp(std::rint(std::ldexp(coefficient, fractionBits)), -fractionBits);
}

void check(const WordFormat& format) {
    for (const int bits : {format.bits, format.coefficientBits}) {
        if (bits < WordFormat::kMinBits || bits > WordFormat::kMaxBits) {
            throw std::invalid_argument(fmt::format("a word has {} to {} bits, not {}",
                                                    WordFormat::kMinBits, WordFormat::kMaxBits,
                                                    bits));
        }
    }
    if (format.errorFeedback < 0 || format.errorFeedback > 2) {
        throw std::invalid_argument(
            fmt::format("error feedback has order 0, 1 or 2, not {}", format.errorFeedback));
    }
}

}  // namespace

double WordFormat::step() const noexcept {
    return std::ldexp(1, 1 - bits);
}

std::vector<Realisation> roundedRealisations(const FilterSpec& spec, Structure structure,
                                             double rate, const WordFormat& format) {
    check(format);
    if (const auto fault = filterFault(spec, structure, rate)) throw std::invalid_argument(*fault);
    std::vector<Realisation> realisations;
    for (const Section& section : designSections(spec, rate)) {
        withForm(realisations.emplace_back(realise(section, structure)), [&](auto& form) {
            for (double& c : form.coefficients) c = roundedCoefficient(c, format.coefficientBits);
        });
    }
    return realisations;
}

std::array<double, 2> errorFeedbackWeights(const WordFormat& format) noexcept {
    if (format.errorFeedback == 2) return {2, -1};
    return {double(format.errorFeedback), 0};
}

FixedArithmetic::FixedArithmetic(const WordFormat& format) noexcept
    : step_(format.step()),
      stepsInOne_(1 / step_),
      eachProduct_(format.rounding == Rounding::EachProduct),
      feedback_(errorFeedbackWeights(format)) {}

}  // namespace octavo::dsp
