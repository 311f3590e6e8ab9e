#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace octavo::dsp {

/// An octave or third-octave analyser for one channel: parallel eighth-order Butterworth band-pass
/// filters with base-two centres and -3 dB edges. Each band runs at the lowest halving of the rate
/// that holds it, so all the bands below 6 kHz cost as much as four above.
/// Copy one to get another channel's. One thread at a time.
class BandAnalyser {
public:
    /// `bandsPerOctave` is 1 or 3. Bands centred at or above half the rate are left out.
    BandAnalyser(double rate, int bandsPerOctave);

    /// The nominal centres (ISO 266), lowest first.
    std::span<const double> centres() const noexcept { return centres_; }

    void add(std::span<const float> samples) noexcept;

    /// Fills in each band's mean square since the last call.
    void take(std::span<double> meanSquares) noexcept;

private:
    static constexpr std::size_t kLanes = 4;
    static constexpr std::size_t kSections = 4;
    static constexpr std::size_t kChunk = 256;
    using Lanes = std::array<double, kLanes>;

    /// (1 + b1/z + b2/z²) / (1 + a1/z + a2/z²), for one filter in each lane.
    struct Section {
        Lanes b1{}, b2{}, a1{}, a2{}, first{}, second{};
    };

    /// Filters that run side by side, so that the compiler can use vectors.
    struct Group {
        std::array<Section, kSections> sections{};
        Lanes gain{};
        Lanes energy{};

        /// Writes what lane 0 puts out to `firstLane`.
        void run(std::span<const double> samples, double* firstLane) noexcept;
    };

    /// All that runs at one rate. The first lane is the low-pass that feeds the next stage.
    struct Stage {
        std::vector<Group> groups;
        std::size_t lanes = 0;
        std::size_t skip = 0;

        /// A band-pass between two fractions of the stage's rate; a low-pass if `low` is 0.
        void addFilter(double low, double high);
    };

    struct Place {
        std::size_t stage;
        std::size_t lane;
    };

    std::vector<double> centres_;
    std::vector<Place> places_;
    std::vector<Stage> stages_;
    std::uint64_t frames_ = 0;
};

}  // namespace octavo::dsp
