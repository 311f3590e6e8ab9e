#include "daemon/dsp/filter/graphic.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <stdexcept>

#include "daemon/dsp/filter/design.hpp"
#include "daemon/dsp/linear_system.hpp"

// After Välimäki and Liski, "Accurate cascade graphic equalizer": each peak's width is chosen so
// that its neighbour always gets the same share of its gain in dB. The bands then interact almost
// linearly, and a few Newton steps put the response on the sliders.
namespace octavo::dsp {
namespace {

constexpr std::array<double, 10> kOctaves{31.5, 63, 125, 250, 500, 1000, 2000, 4000, 8000, 16000};
constexpr std::array<double, 31> kThirds{
    20,  25,   31.5, 40,   50,   63,   80,   100,  125,  160,  200,  250,   315,   400,   500,  630,
    800, 1000, 1250, 1600, 2000, 2500, 3150, 4000, 5000, 6300, 8000, 10000, 12500, 16000, 20000};

/// Of the sample rate. A peak above it would be too narrow to be of use.
constexpr double kHighestCentre = 0.48;
constexpr double kCloseEnoughDb = 0.001;
constexpr int kMostSteps = 12;

using Vector = std::vector<double>;

class Bands {
public:
    Bands(std::span<const double> centres, double rate) : centres_(centres), rate_(rate) {
        const bool octaves = centres.size() == kOctaves.size();
        spacing_ = octaves ? 2 : std::cbrt(2);
        neighbourShare_ = octaves ? 0.3 : 0.38;
        for (const double hz : centres) {
            if (hz < kHighestCentre * rate) warps_.push_back(warp(hz));
        }
    }

    /// Those that the rate has room for.
    std::size_t count() const { return warps_.size(); }

    FilterSpec spec(std::size_t band, double gainDb) const {
        const double gain = std::pow(10, std::max(std::abs(gainDb), 1e-3) / 20);
        const double atNeighbour = std::pow(gain, 2 * neighbourShare_);
        const double detuning = std::sqrt((gain - atNeighbour / gain) / (atNeighbour - 1));
        const double ratio = warps_[band] / warp(centres_[band] / spacing_);
        return {.freq = centres_[band], .gain = gainDb, .q = detuning / (ratio - 1 / ratio)};
    }

    /// What one band does at every centre, in dB.
    Vector effect(std::size_t band, double gainDb) const {
        const Section peak = designSections(spec(band, gainDb), rate_)[0];
        Vector levels;
        for (const double at : warps_) {
            const double off = at / peak.warp - peak.warp / at;
            levels.push_back(10 * std::log10((off * off + peak.band * peak.band) /
                                             (off * off + peak.damping * peak.damping)));
        }
        return levels;
    }

private:
    double warp(double hz) const { return std::tan(std::numbers::pi * hz / rate_); }

    std::span<const double> centres_;
    double rate_;
    double spacing_;
    double neighbourShare_;
    Vector warps_;
};

Vector filterGains(const Bands& bands, std::span<const double> slidersDb) {
    constexpr double kNudgeDb = 0.01;
    Vector gains(bands.count());
    for (int step = 0; step < kMostSteps; ++step) {
        Vector missing(slidersDb.begin(), slidersDb.end());
        std::vector<Vector> equations(gains.size());
        for (std::size_t band = 0; band < gains.size(); ++band) {
            const Vector effect = bands.effect(band, gains[band]);
            const Vector nudged = bands.effect(band, gains[band] + kNudgeDb);
            for (std::size_t at = 0; at < gains.size(); ++at) {
                missing[at] -= effect[at];
                equations[at].push_back((nudged[at] - effect[at]) / kNudgeDb);
            }
        }
        const auto close = [](double db) { return std::abs(db) < kCloseEnoughDb; };
        if (std::all_of(missing.begin(), missing.end(), close)) break;
        for (std::size_t at = 0; at < gains.size(); ++at) equations[at].push_back(missing[at]);
        const Vector change = solveLinearSystem(std::move(equations));
        for (std::size_t band = 0; band < gains.size(); ++band) {
            gains[band] = std::clamp(gains[band] + change[band], -FilterSpec::kMaxGainDb,
                                     FilterSpec::kMaxGainDb);
        }
    }
    return gains;
}

}  // namespace

std::span<const double> graphicCentres(std::size_t bands) {
    if (bands == kOctaves.size()) return kOctaves;
    if (bands == kThirds.size()) return kThirds;
    throw std::invalid_argument(fmt::format("a graphic EQ has 10 or 31 bands, not {}", bands));
}

std::vector<FilterSpec> designGraphicEq(std::span<const double> gainsDb, double rate) {
    const Bands bands(graphicCentres(gainsDb.size()), rate);
    const Vector gains = filterGains(bands, gainsDb.first(bands.count()));
    std::vector<FilterSpec> specs(gainsDb.size(), FilterSpec{.enabled = false});
    for (std::size_t band = 0; band < gains.size(); ++band)
        specs[band] = bands.spec(band, gains[band]);
    return specs;
}

}  // namespace octavo::dsp
