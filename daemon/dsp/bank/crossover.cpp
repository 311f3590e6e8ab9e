#include "daemon/dsp/bank/crossover.hpp"

#include <algorithm>

namespace octavo::dsp::bank {

Crossover::VerticalStage::VerticalStage(const Split& split, std::size_t depth, unsigned halvings)
    : down(split.highpass, halvings + 1),
      negatedUp(split.highpass, -1, halvings + 1),
      delay(split.verticalDelay(split.verticalStages - depth)),
      input(halvings, down.history(), delay),
      top(halvings + 1, negatedUp.history()) {}

Crossover::Crossover(const Split& split) : decimates_(split.decimates) {
    if (!decimates_) {
        kernel_ = Filter(split.lowpass, split.halvings);
        return;
    }
    unsigned halvings = split.halvings + 1;
    decimator_ = Decimator(split.lowpass, halvings);
    if (split.verticalStages == 0) return;
    for (std::size_t depth = 0; depth < split.verticalStages; ++depth) {
        verticals_.emplace_back(split, depth, halvings++);
    }
    kernel_ = Filter(split.kernel, halvings);
    kernelInput_ = Line(halvings, kernel_.history());
}

std::size_t Crossover::memory() const noexcept {
    std::size_t longest = std::max(decimator_.memory(), kernelInput_.memory());
    for (const VerticalStage& stage : verticals_) {
        longest =
            std::max({longest, stage.input.memory(), stage.down.memory(), stage.top.memory()});
    }
    return longest;
}

void Crossover::run(const Kernels& kernels, const Line& input, Range range, Line& low) noexcept {
    if (!decimates_) {
        kernel_.run(kernels, input, range, low);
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
        kernel_.run(kernels, kernelInput_, range, output);
        return;
    }
    const Range inner = range.halved();
    if (inner.empty()) return;
    VerticalStage& stage = verticals_[depth];
    stage.down.run(kernels, stage.input, inner, inputAt(depth + 1));
    sharpen(kernels, depth + 1, inner, stage.top);
    const Range pairs = inner.doubled();
    stage.negatedUp.run(kernels, stage.top.read(inner), 1,
                        stage.input.read(pairs.earlier(stage.delay)), inner.size(),
                        output.write(pairs));
}

}  // namespace octavo::dsp::bank
