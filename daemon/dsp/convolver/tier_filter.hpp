#pragma once

#include <cstddef>
#include <vector>

#include "daemon/dsp/convolver/prepared_response.hpp"
#include "daemon/dsp/convolver/route.hpp"

namespace octavo::dsp {

/// Uniformly partitioned overlap-add convolution with one tier, a small step at a time.
/// For one thread at a time; real-time safe once constructed.
class TierFilter {
public:
    /// `firstBlock` shifts the blocks in which it works hardest.
    TierFilter(const PreparedResponse::PreparedTier& tier, const Wiring& wiring,
               std::size_t firstBlock);

    /// Whether the routes have nothing but zeros in this tier.
    bool empty() const noexcept { return paths_.empty(); }

    /// In the units of the cost model.
    double cost() const noexcept { return cost_; }

    /// The share of the current block's work that is done, from 0 to below 1.
    double progress() const noexcept { return progress_; }

    /// Does the next step on a block of each input, and returns true once a block of each output
    /// is complete. The blocks lie one after the other and must stay in place until then.
    bool step(const float* inputs, float* outputs) noexcept;

private:
    struct Path {
        std::size_t input;
        std::size_t output;
        const PreparedResponse::Spectra* spectra;
    };

    void filterRow(std::size_t row, std::size_t piece, const float* inputs,
                   float* outputs) noexcept;
    void sumRow(std::size_t output, std::size_t row, std::size_t piece, float* sum) noexcept;
    float* matrix(std::size_t channel) noexcept {
        return matrices_.at(channel * transform_.matrixFloats());
    }
    float* delayLine(std::size_t input, std::size_t row) noexcept {
        return delayLines_.at(2 * slots_ * (input * transform_.size() + row * transform_.width()));
    }

    const ConvolverKernels& kernels_;
    const Transform& transform_;
    std::vector<Path> paths_;
    std::vector<std::size_t> inputs_;
    std::vector<std::size_t> outputs_;
    std::size_t slots_ = 0;
    std::size_t newest_ = 0;  ///< moves down, so that older spectra follow it in memory
    std::size_t pieces_ = 1;  ///< the steps that a row takes, a power of two
    std::size_t step_ = 0;
    std::size_t blocks_;
    double cost_ = 0;
    double slabShare_ = 0;
    double pieceShare_ = 0;
    double progress_ = 0;
    AlignedFloats delayLines_;  ///< [input][tile][slot]
    AlignedFloats headStarts_;  ///< [output][row][block]: sums begun for the blocks to come
    AlignedFloats matrices_;    ///< an input's row is used up before an output's row replaces it
    AlignedFloats overlaps_;
};

}  // namespace octavo::dsp
