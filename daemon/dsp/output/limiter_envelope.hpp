#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace octavo::dsp {

/// Turns the gain reduction that each frame needs into a smooth one that is never too small: a
/// sliding maximum, an exponential release, then two moving averages for an S-shaped attack.
/// Reductions are in octaves (6.02 dB). Real-time safe once constructed.
class LimiterEnvelope {
public:
    /// A need is met from `attackFrames` after it was given until `holdFrames` after that.
    LimiterEnvelope(std::size_t attackFrames, std::size_t holdFrames);

    void setRelease(double timeConstantFrames) noexcept;

    double next(double needed) noexcept;

    /// True when the reduction is exactly zero and stays so until more is needed.
    bool resting() const noexcept { return count_ == 0 && first_.sum == 0 && second_.sum == 0; }

private:
    struct Need {
        double octaves;
        std::uint64_t expiry;
    };

    /// In integers, so that it neither drifts nor misses zero.
    struct MovingSum {
        std::vector<std::int64_t> values;
        std::size_t oldest = 0;
        std::int64_t sum = 0;

        std::int64_t next(std::int64_t value) noexcept;
    };

    double largestRecent(double needed) noexcept;

    std::size_t window_;
    std::vector<Need> needs_;  // a ring, falling from its front
    std::size_t front_ = 0;
    std::size_t count_ = 0;
    std::uint64_t now_ = 0;
    double releaseStep_ = 1;
    double released_ = 0;
    MovingSum first_;
    MovingSum second_;
    double sumToOctaves_;
};

}  // namespace octavo::dsp
