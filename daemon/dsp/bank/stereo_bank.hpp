#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "daemon/dsp/bank/band.hpp"
#include "daemon/dsp/bank/crossover.hpp"
#include "daemon/dsp/drain.hpp"

namespace octavo::dsp::bank {

/// The whole bank for two channels. Threads as for Bank.
class StereoBank {
public:
    StereoBank(const BankLayout& layout, std::span<const double> gains, BankMetering metering);

    void setGain(std::size_t band, double gain) noexcept;

    /// A single channel may be passed as both.
    void process(float* left, float* right, std::size_t frames) noexcept;

    bool asleep() const noexcept { return lines_.empty() && !gliding_; }
    void skip(std::size_t frames) noexcept { now_ += std::int64_t(frames); }

    /// Raises each peak to its own and adds `share` of its mean square.
    void addLevels(std::span<BandLevel> levels, double share) noexcept;

private:
    /// What lies between two neighbouring bands.
    struct Stage {
        explicit Stage(const Split& split);

        Crossover crossover;
        Interpolator up;
        /// The output below, less its input times the gain above. Kept only while that gain rests.
        Line excess;
        std::int64_t excessEnd = 0;
        bool decimates;
    };

    bool sleepsThrough(const float* left, const float* right, std::size_t frames) noexcept;
    void runChunk(const Kernels& kernels, Range chunk) noexcept;
    void weighLowest(const Kernels& kernels, Range range) noexcept;
    void synthesise(const Kernels& kernels, std::size_t index, Range below) noexcept;

    /// Top first, with one more band than stages.
    std::vector<Stage> stages_;
    std::vector<Band> bands_;
    std::vector<Range> ranges_;
    std::array<float, kPair * kChunk> scratch_{};
    bool metering_;
    /// Set while any gain may be moving.
    bool gliding_ = false;
    std::int64_t now_ = 0;
    Drain lines_;
};

}  // namespace octavo::dsp::bank
