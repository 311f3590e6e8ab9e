#pragma once

#include <cstddef>
#include <vector>

#include "daemon/dsp/bank/resampling.hpp"
#include "daemon/dsp/bank/splits.hpp"

namespace octavo::dsp::bank {

/// The analysis half of a stage: the low band of its input.
class Crossover {
public:
    explicit Crossover(const Split& split);

    /// How far it looks back in its input.
    std::size_t history() const noexcept {
        return decimates_ ? decimator_.history() : kernel_.history();
    }

    /// The longest Line::memory() of its own lines.
    std::size_t memory() const noexcept;

    /// Writes `range` of `low`.
    void run(const Kernels& kernels, const Line& input, Range range, Line& low) noexcept;

private:
    /// Makes a low-pass twice as steep as the one inside it. Decimating the high-passed input
    /// mirrors it, so the inner low-pass picks out the top, and that is taken from the input.
    struct VerticalStage {
        VerticalStage(const Split& split, std::size_t depth, unsigned halvings);

        Decimator down;
        Interpolator negatedUp;
        std::size_t delay;
        Line input;
        Line top;
    };

    Line& inputAt(std::size_t depth) noexcept;
    void sharpen(const Kernels& kernels, std::size_t depth, Range range, Line& output) noexcept;

    Decimator decimator_;
    /// The kernel inside the vertical stages, or the whole low-pass where nothing is decimated.
    Filter kernel_;
    Line kernelInput_;
    std::vector<VerticalStage> verticals_;
    bool decimates_;
};

}  // namespace octavo::dsp::bank
