#include "daemon/dsp/convolver/tier_filter.hpp"

#include <algorithm>
#include <array>

namespace octavo::dsp {
namespace {

void addOnce(std::vector<std::size_t>& list, std::size_t value) {
    if (std::ranges::find(list, value) == list.end()) list.push_back(value);
}

}  // namespace

TierFilter::TierFilter(const PreparedResponse::PreparedTier& tier, const Wiring& wiring)
    : kernels_(convolverKernels()), transform_(tier.transform) {
    const std::size_t size = transform_.size();
    for (std::size_t output = 0; output < wiring.outputs; ++output) {
        for (const Route& route : wiring.routes) {
            const auto& spectra = tier.responses[route.response];
            if (route.output != output || spectra.partitions.empty()) continue;
            paths_.push_back({route.input, output, &spectra});
            addOnce(inputs_, route.input);
            addOnce(outputs_, output);
            slots_ = std::max<std::size_t>(slots_, spectra.partitions.back() + 1);
            cost_ += double(spectra.partitions.size()) * partitionCost(size);
        }
    }
    if (empty()) return;

    const double transforms = double(inputs_.size() + outputs_.size());
    const double columns = transforms * (transformCost(size) - transformCost(transform_.width()));
    cost_ += transforms * transformCost(size);
    slabShare_ = columns / cost_ / double(2 * transform_.rows());
    rowShare_ = (1 - columns / cost_) / double(transform_.rows());

    delayLines_ = AlignedFloats(wiring.inputs * 2 * size * slots_);
    matrices_ = AlignedFloats(std::max(wiring.inputs, wiring.outputs) * transform_.matrixFloats());
    overlaps_ = AlignedFloats(wiring.outputs * size);
}

bool TierFilter::step(const float* inputs, float* outputs) noexcept {
    const std::size_t size = transform_.size();
    const std::size_t rows = transform_.rows();
    const std::size_t slabs = rows > 1 ? rows : 0;
    if (step_ < slabs) {
        for (const std::size_t input : inputs_) {
            transform_.forwardColumns(step_, inputs + input * size, matrix(input));
        }
        progress_ += slabShare_;
    } else if (step_ < slabs + rows) {
        filterRow(step_ - slabs, inputs, outputs);
        progress_ += rowShare_;
    } else {
        for (const std::size_t output : outputs_) {
            transform_.inverseColumns(step_ - slabs - rows, matrix(output),
                                      overlaps_.at(output * size), outputs + output * size);
        }
        progress_ += slabShare_;
    }
    if (++step_ < rows + 2 * slabs) return false;
    step_ = 0;
    progress_ = 0;
    newest_ = (newest_ == 0 ? slots_ : newest_) - 1;
    return true;
}

void TierFilter::filterRow(std::size_t row, const float* inputs, float* outputs) noexcept {
    const std::size_t size = transform_.size();
    const std::size_t width = transform_.width();
    for (const std::size_t input : inputs_) {
        transform_.forwardRow(row, inputs + input * size, matrix(input),
                              delayLine(input, row) + newest_ * kTileFloats, slots_);
    }
    ComplexRow sum;
    std::array<std::uint32_t, kMostPartitions> pairs;
    auto path = paths_.begin();
    for (const std::size_t output : outputs_) {
        for (bool add = false; path != paths_.end() && path->output == output; ++path, add = true) {
            const auto& [partitions, tiles] = *path->spectra;
            const std::size_t count = partitions.size();
            for (std::size_t n = 0; n < count; ++n) {
                const std::size_t slot = newest_ + partitions[n];
                pairs[n] = static_cast<std::uint32_t>(slot < slots_ ? slot : slot - slots_);
            }
            const SpectralProducts products{delayLine(path->input, row), slots_,
                                            std::span(pairs).first(count),
                                            tiles.at(2 * row * width * count)};
            kernels_.multiplyAccumulate(products, width, add, sum.values);
        }
        transform_.inverseRow(row, sum, matrix(output), overlaps_.at(output * size),
                              outputs + output * size);
    }
}

}  // namespace octavo::dsp
