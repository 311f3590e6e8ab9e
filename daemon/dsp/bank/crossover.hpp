#pragma once

#include <cstddef>
#include <vector>

#include "daemon/dsp/bank/folded_fir.hpp"
#include "daemon/dsp/bank/kernels.hpp"
#include "daemon/dsp/bank/line.hpp"
#include "daemon/dsp/bank/splits.hpp"

namespace octavo::dsp::bank {

/// The analysis half of a stage: the low band of its input.
class Crossover {
public:
    explicit Crossover(const Split& split);

    /// How far it looks back in its input.
    std::size_t history() const noexcept { return history_; }

    /// The longest Line::memory() of its own lines.
    std::size_t memory() const noexcept;

    /// Writes `range` of `low`.
    void run(const Kernels& kernels, const Line& input, Range range, Line& low) noexcept;

private:
    struct Decimator {
        Decimator() = default;
        Decimator(std::span<const double> taps, unsigned halvings);
        void run(const Kernels& kernels, const Line& input, Range range, Line& output) noexcept;

        Polyphase fir;
        Line odd;
        Line even;
    };

    /// Makes a low-pass twice as steep as the one inside it. Decimating the high-passed input
    /// mirrors it, so the inner low-pass picks out the top, and that is taken from the input.
    struct VerticalStage {
        Line input;
        std::size_t delay;
        Decimator down;
        Line top;
        Polyphase negatedUp;
    };

    Line& inputAt(std::size_t depth) noexcept;
    void sharpen(const Kernels& kernels, std::size_t depth, Range range, Line& output) noexcept;

    bool decimates_;
    std::size_t history_;
    Decimator decimator_;
    std::vector<VerticalStage> verticals_;
    /// The kernel inside the vertical stages, or the whole low-pass where nothing is decimated.
    FoldedFir kernel_;
    Line kernelInput_;
};

}  // namespace octavo::dsp::bank
