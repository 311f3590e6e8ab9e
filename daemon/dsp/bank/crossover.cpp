#include "daemon/dsp/bank/crossover.hpp"

#include <algorithm>

namespace octavo::dsp::bank {

Crossover::Decimator::Decimator(std::span<const double> taps, unsigned halvings)
    : fir(taps, 1), odd(halvings + 1, fir.history), even(halvings + 1, fir.history) {}

void Crossover::Decimator::run(const Kernels& kernels, const Line& input, Range range,
                               Line& output) noexcept {
    kernels.decimate(fir, input.read(range.doubled().earlier(1)), odd.write(range),
                     even.write(range), range.size(), output.write(range));
}

Crossover::Crossover(const Split& split)
    : decimates_(split.decimates), history_(decimates_ ? 1 : split.lowpass.size() - 1) {
    if (!decimates_) {
        kernel_ = FoldedFir(split.lowpass);
        return;
    }
    decimator_ = Decimator(split.lowpass, split.halvings);
    if (split.verticalStages == 0) return;
    unsigned halvings = split.halvings + 1;
    for (std::size_t left = split.verticalStages; left > 0; --left, ++halvings) {
        const std::size_t delay = split.verticalDelay(left);
        const Polyphase negatedUp(split.highpass, -2);
        verticals_.push_back({Line(halvings, 1, delay), delay, Decimator(split.highpass, halvings),
                              Line(halvings + 1, negatedUp.history), negatedUp});
    }
    kernel_ = FoldedFir(split.kernel);
    kernelInput_ = Line(halvings, split.kernel.size() - 1);
}

std::size_t Crossover::memory() const noexcept {
    std::size_t longest = std::max(decimator_.even.memory(), kernelInput_.memory());
    for (const VerticalStage& stage : verticals_) {
        longest =
            std::max({longest, stage.input.memory(), stage.down.even.memory(), stage.top.memory()});
    }
    return longest;
}

void Crossover::run(const Kernels& kernels, const Line& input, Range range, Line& low) noexcept {
    if (!decimates_) {
        kernels.filter(kernel_, input.read(range), range.size(), low.write(range));
    } else if (verticals_.empty()) {
        decimator_.run(kernels, input, range, low);
    } else {
        decimator_.run(kernels, input, range, inputAt(0));
        sharpen(kernels, 0, range, low);
    }
}

Line& Crossover::inputAt(std::size_t depth) noexcept {
    return depth < verticals_.size() ? verticals_[depth].input : kernelInput_;
}

void Crossover::sharpen(const Kernels& kernels, std::size_t depth, Range range,
                        Line& output) noexcept {
    if (depth == verticals_.size()) {
        kernels.filter(kernel_, kernelInput_.read(range), range.size(), output.write(range));
        return;
    }
    const Range inner = range.halved();
    if (inner.empty()) return;
    VerticalStage& stage = verticals_[depth];
    stage.down.run(kernels, stage.input, inner, inputAt(depth + 1));
    sharpen(kernels, depth + 1, inner, stage.top);
    const Range pairs = inner.doubled();
    kernels.interpolate(stage.negatedUp, stage.top.read(inner), 1,
                        stage.input.read(pairs.earlier(stage.delay)), inner.size(),
                        output.write(pairs));
}

}  // namespace octavo::dsp::bank
