#pragma once

#include <array>
#include <cmath>
#include <variant>

#include "daemon/dsp/filter/section.hpp"

/// The filter structures. Each is written once, over an Arithmetic, and so runs alike in double
/// precision, at a fixed word length and under analysis. An Arithmetic has:
///
///   times(coefficient, word)  a multiplier
///   word(sum)                 a sum on its way to memory or to a multiplier
///   leaveLoop()               says that what follows is not fed back
namespace octavo::dsp {

/// The recursion's two words come first; the direct forms keep their past inputs behind them.
using SectionState = std::array<double, 4>;

/// Clears a state that has died away, which would turn denormal, or is no longer finite, which
/// would stay so. Clearing one word at a time would kick a direct form and keep it ringing.
inline void tidy(SectionState& state) noexcept {
    double size = 0;
    for (const double word : state) size += std::abs(word);
    if (!(size > 1e-20 && size < 1e60)) state = {};
    for (double& word : state) word = std::abs(word) < 1e-100 ? 0 : word;
}

struct DoubleArithmetic {
    static double times(double coefficient, double word) noexcept { return coefficient * word; }
    static double word(double sum) noexcept { return sum; }
    static void leaveLoop() noexcept {}
};

/// The trapezoidal state-variable filter, solved for its next state. Its state matrix never
/// lengthens a vector, nor does a blend of two of them, so it is stable however it is modulated.
struct SvfForm {
    enum Coefficient { Drive, Keep, Cross, Leak, FromInput, FromBand, FromLow, Count };
    /// Passes its input through.
    std::array<double, Count> coefficients{0, 0, 0, 0, 1, 0, 0};

    static SvfForm of(const Section& section) noexcept;

    template <typename Arithmetic>
    double tick(double x, SectionState& state, Arithmetic&& a) const noexcept {
        const auto& c = coefficients;
        const double band = state[0];
        const double low = state[1];
        const double rest = a.word(a.times(c[Drive], x) - low);
        state[0] = a.word(a.times(c[Keep], band) + a.times(c[Cross], rest));
        state[1] = a.word(low + a.times(c[Cross], band) + a.times(c[Leak], rest));
        a.leaveLoop();
        return a.word(a.times(c[FromInput], x) + a.times(c[FromBand], band) +
                      a.times(c[FromLow], low));
    }
};

/// Direct form I.
struct DirectForm {
    std::array<double, 5> coefficients;

    template <typename Arithmetic>
    double tick(double x, SectionState& state, Arithmetic&& a) const noexcept {
        const auto [b0, b1, b2, a1, a2] = coefficients;
        const auto [y1, y2, x1, x2] = state;
        const double y = a.word(a.times(b0, x) + a.times(b1, x1) + a.times(b2, x2) -
                                a.times(a2, y2) - a.times(a1, y1));
        state = {y, y1, x, x1};
        return y;
    }
};

// In the next two the input joins ahead of the recursion's own small multipliers. Its taps are then
// near 1 in size, so they survive a short word, and their round-off is scaled down.

/// Gold and Rader's coupled form: a rotation of two states.
struct GoldRaderForm {
    std::array<double, 5> coefficients;

    template <typename Arithmetic>
    double tick(double x, SectionState& state, Arithmetic&& a) const noexcept {
        const auto [real, imaginary, intoU, intoV, through] = coefficients;
        const double u = state[0];
        const double v = state[1];
        const double towardsU = a.word(a.times(intoU, x) - v);
        const double towardsV = a.word(a.times(intoV, x) + u);
        state[0] = a.word(a.times(real, u) + a.times(imaginary, towardsU));
        state[1] = a.word(a.times(real, v) + a.times(imaginary, towardsV));
        a.leaveLoop();
        return a.word(v + a.times(through, x));
    }
};

/// Two integrators in a loop. Kingsbury's has 1 between them; Zölzer's has a third `step` there.
struct IntegratorForm {
    std::array<double, 6> coefficients;

    template <typename Arithmetic>
    double tick(double x, SectionState& state, Arithmetic&& a) const noexcept {
        const auto [step, between, damping, intoW, intoY, through] = coefficients;
        const double y = state[1];
        const double towardsW = a.word(a.times(intoW, x) - y);
        const double w = a.word(state[0] + a.times(step, towardsW));
        const double towardsY =
            a.word(a.times(between, w) - a.times(damping, y) + a.times(intoY, x));
        state[0] = w;
        state[1] = a.word(y + a.times(step, towardsY));
        a.leaveLoop();
        return a.word(y + a.times(through, x));
    }
};

/// The input mixed with an all-pass A of itself. x + sign A is the part of the spectrum that the
/// filter acts on, and x - sign A the rest, both doubled.
struct AllpassForm {
    std::array<double, 4> coefficients;
    double sign;
    bool firstOrder;
    /// Regalia and Mitra weigh the part and the rest; the other form adds the part to the input.
    bool regalia;

    template <typename Arithmetic>
    double tick(double x, SectionState& state, Arithmetic&& a) const noexcept {
        const auto [a1, a2, ofPart, ofRest] = coefficients;
        const auto [y1, y2, x1, x2] = state;
        const double inner = a.word((firstOrder ? x : x1) - y1);
        const double outer = firstOrder ? 0 : a.word(x - y2);
        const double y = a.word(a.times(a1, inner) + a.times(a2, outer) + (firstOrder ? x1 : x2));
        state = {y, y1, x, x1};
        a.leaveLoop();
        const double part = a.word(x + sign * y);
        const double rest = regalia ? a.word(x - sign * y) : x;
        return a.word(a.times(ofPart, part) + a.times(ofRest, rest));
    }
};

/// One section in one structure.
using Realisation = std::variant<SvfForm, DirectForm, GoldRaderForm, IntegratorForm, AllpassForm>;

// All of these are real-time safe.

/// The structure must be able to realise the section: see filterFault().
Realisation realise(const Section& section, Structure structure) noexcept;

/// Calls `body` with the form that a realisation holds. Unlike std::visit it cannot throw.
template <typename AnyRealisation, typename Body>
auto withForm(AnyRealisation& realisation, Body&& body) noexcept {
    if (auto* form = std::get_if<DirectForm>(&realisation)) return body(*form);
    if (auto* form = std::get_if<GoldRaderForm>(&realisation)) return body(*form);
    if (auto* form = std::get_if<IntegratorForm>(&realisation)) return body(*form);
    if (auto* form = std::get_if<AllpassForm>(&realisation)) return body(*form);
    return body(*std::get_if<SvfForm>(&realisation));
}

/// The state in which `to` carries on exactly as `from` would, both realising the same section.
SectionState handOver(const Realisation& from, const SectionState& state,
                      const Realisation& to) noexcept;

/// The transfer function that the coefficients give, as they now are.
Biquad transferOf(const Realisation& realisation) noexcept;

}  // namespace octavo::dsp
