#pragma once

#include <array>
#include <cstddef>
#include <span>

#include "daemon/dsp/filter/realisation.hpp"
#include "daemon/dsp/filter/section.hpp"
#include "daemon/dsp/ramp.hpp"

namespace octavo::dsp {

/// One channel's state for every section of a filter.
using FilterState = std::array<SectionState, kMaxSections>;

/// The state-variable coefficients of a filter of one kind, whose frequency, gain and Q glide on
/// log scales. Specs must have no fault and no unused field set. Real-time safe.
class GlidingFilter {
public:
    /// At rest on `spec`. A transparent filter has no sections.
    GlidingFilter(const FilterSpec& spec, double rate) noexcept;

    /// Not to another kind of filter, nor so far that the ringing it holds would be heard as a
    /// chirp or a burst.
    bool canGlideTo(const FilterSpec& spec) const noexcept;
    void glideTo(const FilterSpec& spec) noexcept;

    /// Moves the coefficients on by one sample.
    void advance() noexcept {
        if (untilRedesign_ == 0 && !redesign()) return;
        --untilRedesign_;
        for (std::size_t s = 0; s < sections_.size(); ++s) {
            for (std::size_t c = 0; c < SvfForm::Count; ++c) {
                forms_[s].coefficients[c] += slopes_[s][c];
            }
        }
    }

    double tick(double x, FilterState& state) const noexcept {
        for (std::size_t s = 0; s < sections_.size(); ++s) {
            x = forms_[s].tick(x, state[s], DoubleArithmetic{});
        }
        return x;
    }

    bool moving() const noexcept { return untilRedesign_ > 0 || rampsMoving(); }
    const FilterSpec& target() const noexcept { return target_; }
    const Sections& sections() const noexcept { return sections_; }
    std::span<const SvfForm> forms() const noexcept { return {forms_.data(), sections_.size()}; }

private:
    bool rampsMoving() const noexcept {
        return logFreq_.moving() || gain_.moving() || logQ_.moving();
    }
    Ramp rampAt(double value) const noexcept;
    /// Aims the coefficients at where the ramps will be a stride from now, unless they rest.
    bool redesign() noexcept;

    double rate_;
    std::size_t stride_;
    std::size_t untilRedesign_ = 0;
    FilterSpec target_;
    Ramp logFreq_;
    Ramp gain_;
    Ramp logQ_;
    Sections sections_;
    std::array<SvfForm, kMaxSections> forms_{};
    std::array<std::array<double, SvfForm::Count>, kMaxSections> slopes_{};
};

}  // namespace octavo::dsp
