#include "daemon/dsp/convolver/tier_filter.hpp"

#include <algorithm>
#include <array>
#include <bit>

namespace octavo::dsp {
namespace {

/// A row of many partitions outgrows the cache, and in one step would make one callback long.
std::size_t piecesOfRow(const Transform& transform, std::size_t partitions) {
    constexpr std::size_t kMostInOneStep = 16;
    constexpr std::size_t kPartitionsPerPiece = 4;
    if (transform.slabs() == 0 || partitions <= kMostInOneStep) return 1;
    return std::min(std::bit_floor(partitions / kPartitionsPerPiece), kRowBins / kTileBins);
}

void addOnce(std::vector<std::size_t>& list, std::size_t value) {
    if (std::ranges::find(list, value) == list.end()) list.push_back(value);
}

}  // namespace

TierFilter::TierFilter(const PreparedResponse::PreparedTier& tier, const Wiring& wiring,
                       std::size_t firstBlock)
    : kernels_(convolverKernels()), transform_(tier.transform), blocks_(firstBlock) {
    const std::size_t size = transform_.size();
    std::size_t partitions = 0;
    for (std::size_t output = 0; output < wiring.outputs; ++output) {
        for (const Route& route : wiring.routes) {
            const auto& spectra = tier.responses[route.response];
            if (route.output != output || spectra.partitions.empty()) continue;
            paths_.push_back({route.input, output, &spectra});
            addOnce(inputs_, route.input);
            addOnce(outputs_, output);
            slots_ = std::max<std::size_t>(slots_, spectra.partitions.back() + 1);
            partitions += spectra.partitions.size();
        }
    }
    if (empty()) return;
    // With a power of two, the same slot of every tile would fall into one cache set.
    slots_ |= 1U;
    pieces_ = piecesOfRow(transform_, partitions);

    const double transforms = double(inputs_.size() + outputs_.size());
    const double columns = transforms * (transformCost(size) - transformCost(transform_.width()));
    cost_ = double(partitions) * partitionCost(size) + transforms * transformCost(size);
    slabShare_ = columns / cost_ / double(2 * std::max<std::size_t>(transform_.slabs(), 1));
    pieceShare_ = (1 - columns / cost_) / double(transform_.rows() * pieces_);

    delayLines_ = AlignedFloats(wiring.inputs * 2 * size * slots_);
    headStarts_ = AlignedFloats(wiring.outputs * 2 * size * (kBlocksAtOnce - 1));
    if (transform_.slabs() > 0)
        matrices_ =
            AlignedFloats(std::max(wiring.inputs, wiring.outputs) * transform_.matrixFloats());
    overlaps_ = AlignedFloats(wiring.outputs * size);
}

bool TierFilter::step(const float* inputs, float* outputs) noexcept {
    const std::size_t size = transform_.size();
    const std::size_t rowSteps = transform_.rows() * pieces_;
    const std::size_t slabs = transform_.slabs();
    if (step_ < slabs) {
        for (const std::size_t input : inputs_) {
            transform_.forwardColumns(step_, inputs + input * size, matrix(input));
        }
        progress_ += slabShare_;
    } else if (step_ < slabs + rowSteps) {
        const std::size_t done = step_ - slabs;
        filterRow(done >> std::countr_zero(pieces_), done & (pieces_ - 1), inputs, outputs);
        progress_ += pieceShare_;
    } else {
        for (const std::size_t output : outputs_) {
            transform_.inverseColumns(step_ - slabs - rowSteps, matrix(output),
                                      overlaps_.at(output * size), outputs + output * size);
        }
        progress_ += slabShare_;
    }
    if (++step_ < rowSteps + 2 * slabs) return false;
    step_ = 0;
    ++blocks_;
    progress_ = 0;
    newest_ = (newest_ == 0 ? slots_ : newest_) - 1;
    return true;
}

void TierFilter::filterRow(std::size_t row, std::size_t piece, const float* inputs,
                           float* outputs) noexcept {
    const std::size_t size = transform_.size();
    const std::size_t width = transform_.width();
    // A lone row need not outlive this step, and the stack is always in cache.
    alignas(kAlignment) float loneRow[2 * kRowBins];
    const auto room = [&](std::size_t channel) { return size > width ? matrix(channel) : loneRow; };
    if (piece == 0) {
        for (const std::size_t input : inputs_) {
            transform_.forwardRow(row, inputs + input * size, room(input),
                                  delayLine(input, row) + newest_ * kTileFloats, slots_);
        }
    }
    for (const std::size_t output : outputs_) {
        sumRow(output, row, piece, room(output) + transform_.rowOffset(row));
        if (piece + 1 < pieces_) continue;
        transform_.inverseRow(row, room(output), overlaps_.at(output * size),
                              outputs + output * size);
    }
}

/// Every few blocks a row sums all that is known for those blocks. In between it only adds the
/// input that has come since.
void TierFilter::sumRow(std::size_t output, std::size_t row, std::size_t piece,
                        float* sum) noexcept {
    const std::size_t rowFloats = 2 * transform_.width();
    const std::size_t pieceFloats = rowFloats >> std::countr_zero(pieces_);
    const std::size_t start = piece * pieceFloats;
    sum += start;
    std::array<float*, kBlocksAtOnce> sums{sum};
    for (std::size_t block = 1; block < kBlocksAtOnce; ++block) {
        const std::size_t first = (output * transform_.rows() + row) * (kBlocksAtOnce - 1);
        sums[block] = headStarts_.at((first + block - 1) * rowFloats + start);
    }
    const auto placeOf = [this](std::size_t age) {
        const std::size_t slot = newest_ + age;
        return static_cast<std::uint32_t>((slot < slots_ ? slot : slot - slots_) * kTileFloats);
    };
    const std::size_t since = (blocks_ + row) % kBlocksAtOnce;
    std::array<std::uint32_t, kMostPartitions * kBlocksAtOnce> partners;
    bool add = false;
    for (const Path& path : paths_) {
        if (path.output != output) continue;
        const auto& [ages, tiles] = *path.spectra;
        SpectralProducts products{pieceFloats / kTileFloats,
                                  delayLine(path.input, row) + start * slots_,
                                  slots_ * kTileFloats,
                                  tiles.at((row * rowFloats + start) * ages.size()),
                                  ages.size() * kTileFloats,
                                  0,
                                  partners.data()};
        std::size_t& n = products.partitions;
        if (since == 0) {
            for (; n < ages.size(); ++n) {
                if (ages[n] < kBlocksAtOnce - 1) products.young |= 1U << ages[n];
                for (std::size_t block = 0; block < kBlocksAtOnce && block <= ages[n]; ++block) {
                    partners[n * kBlocksAtOnce + block] = placeOf(ages[n] - block);
                }
            }
            kernels_.sumBlocks(products, add, sums.data());
        } else {
            for (; n < ages.size() && ages[n] < since; ++n) partners[n] = placeOf(ages[n]);
            kernels_.sumOneBlock(products, add ? sum : sums[since], sum);
        }
        add = true;
    }
}

}  // namespace octavo::dsp
