#include "daemon/dsp/filter/realisation.hpp"

#include <numeric>

namespace octavo::dsp {
namespace {

/// A second-order section as through + (first / z + second / z²) / (1 + a1 / z + a2 / z²), with
/// the small differences that the structures need taken from the section, where they are exact.
struct Expansion {
    explicit Expansion(const Section& section)
        : a0(1 + section.warp * (section.damping + section.warp)),
          atZero(4 * section.warp * section.warp / a0),
          loss(2 * section.warp * section.damping / a0) {
        const Biquad biquad = section.biquad();
        through = biquad.b0;
        first = biquad.b1 - through * biquad.a1;
        second = biquad.b2 - through * biquad.a2;
    }

    double a0;
    /// 1 + a1 + a2
    double atZero;
    /// 1 - a2
    double loss;
    double through;
    double first;
    double second;
};

GoldRaderForm goldRader(const Section& section) {
    const Expansion e(section);
    const double belowOne = (e.atZero + e.loss) / 2;
    const double imaginary = section.warp * std::sqrt(4 - section.damping * section.damping) / e.a0;
    const double intoU =
        ((section.low - e.through) * e.atZero - belowOne * e.first) / (imaginary * imaginary);
    return {{1 - belowOne, imaginary, intoU, e.first / imaginary, e.through}};
}

IntegratorForm integrators(const Section& section, bool zolzer) {
    const Expansion e(section);
    const double step = zolzer ? std::cbrt(e.atZero) : std::sqrt(e.atZero);
    return {{step, zolzer ? step : 1, e.loss / step, section.low - e.through, -e.second / step,
             e.through}};
}

AllpassForm allpass(const Section& section, bool regalia) {
    const Biquad biquad = section.biquad();
    // At first order the part is the end of the spectrum whose gain is not 1.
    const bool onLow = section.firstOrder && section.low != 1;
    const double rest = onLow ? section.high : section.low;
    const double end = onLow ? section.low : section.high;
    const double part = section.firstOrder ? end : section.band / section.damping;
    return {.coefficients = {biquad.a1, biquad.a2, (regalia ? part : part - rest) / 2,
                             regalia ? rest / 2 : rest},
            .sign = onLow ? 1.0 : -1.0,
            .firstOrder = section.firstOrder,
            .regalia = regalia};
}

double tick(const Realisation& realisation, double x, SectionState& state) {
    return withForm(realisation,
                    [&](const auto& form) { return form.tick(x, state, DoubleArithmetic{}); });
}

/// The next two outputs if the input stops. They decide all that follow.
std::array<double, 2> ringing(const Realisation& realisation, SectionState state) {
    const double first = tick(realisation, 0, state);
    return {first, tick(realisation, 0, state)};
}

double dot(const SectionState& a, const SectionState& b) {
    return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

void addScaled(SectionState& to, double scale, const SectionState& from) {
    for (std::size_t i = 0; i < to.size(); ++i) to[i] += scale * from[i];
}

}  // namespace

SvfForm SvfForm::of(const Section& section) noexcept {
    const double warp = section.warp;
    const double ofLow = section.low - section.high;
    if (section.firstOrder) {
        const double share = warp / (1 + warp);
        return {{1, 0, 0, 2 * share, section.high + ofLow * share, 0, ofLow * (1 - share)}};
    }
    const double solved = 1 / (1 + warp * (warp + section.damping));
    const double ofBand = section.band - section.damping * section.high;
    const double fromBand = (ofBand + ofLow * warp) * solved;
    // Unscaled, a narrow band's state is Q times the input, and lowering Q would let all of it out.
    const double drive = section.onBand ? section.damping / (1 + section.damping) : 1;
    return {{drive, 2 * solved - 1, 2 * warp * solved, 2 * warp * warp * solved,
             section.high + fromBand * warp, fromBand / drive, (ofLow - fromBand * warp) / drive}};
}

Realisation realise(const Section& section, Structure structure) noexcept {
    if (structure == Structure::Svf) return SvfForm::of(section);
    if (structure == Structure::Allpass || structure == Structure::Regalia) {
        return allpass(section, structure == Structure::Regalia);
    }
    // The other structures differ only in how they place a pair of poles.
    if (structure == Structure::Direct || section.firstOrder) {
        const auto [b0, b1, b2, a1, a2] = section.biquad();
        return DirectForm{{b0, b1, b2, a1, a2}};
    }
    if (structure == Structure::GoldRader) return goldRader(section);
    return integrators(section, structure == Structure::Zolzer);
}

SectionState handOver(const Realisation& from, const SectionState& state,
                      const Realisation& to) noexcept {
    // The smallest state that rings as wanted, by Gram-Schmidt on what each word adds to the
    // ringing.
    SectionState first{};
    SectionState second{};
    for (std::size_t i = 0; i < first.size(); ++i) {
        SectionState unit{};
        unit[i] = 1;
        const auto outputs = ringing(to, unit);
        first[i] = outputs[0];
        second[i] = outputs[1];
    }
    const auto wanted = ringing(from, state);
    SectionState result{};
    const double firstSize = dot(first, first);
    if (firstSize == 0) return result;
    addScaled(result, wanted[0] / firstSize, first);
    const double missing = wanted[1] - dot(second, result);
    // In the bass the two are nearly parallel, and one pass leaves too much of `first` behind.
    for (int pass = 0; pass < 2; ++pass) addScaled(second, -dot(second, first) / firstSize, first);
    const double secondSize = dot(second, second);
    if (secondSize > 1e-20 * firstSize) addScaled(result, missing / secondSize, second);
    return result;
}

Biquad transferOf(const Realisation& realisation) noexcept {
    SectionState left{1, 0, 0, 0};
    SectionState right{0, 1, 0, 0};
    tick(realisation, 0, left);
    tick(realisation, 0, right);
    const double a1 = -(left[0] + right[1]);
    const double a2 = left[0] * right[1] - left[1] * right[0];
    SectionState state{};
    const double h0 = tick(realisation, 1, state);
    const auto [h1, h2] = ringing(realisation, state);
    return {h0, h1 + a1 * h0, h2 + a1 * h1 + a2 * h0, a1, a2};
}

}  // namespace octavo::dsp
