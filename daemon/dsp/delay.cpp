#include "daemon/dsp/delay.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <stdexcept>

#include "daemon/dsp/bessel.hpp"
#include "daemon/dsp/samplewise.hpp"

namespace octavo::dsp {
namespace {

constexpr std::size_t kInterpolatorTaps = 2 * Delay::kShortestFractional + 2;

/// A Kaiser-windowed sinc, flat within 0.001 dB up to 0.45 of the rate.
std::vector<float> interpolator(double fraction) {
    constexpr double kBeta = 9;
    constexpr double kHalfWidth = kInterpolatorTaps / 2.0;
    std::vector<float> taps(kInterpolatorTaps);
    for (std::size_t n = 0; n < taps.size(); ++n) {
        const double t = static_cast<double>(n) - Delay::kShortestFractional - fraction;
        const double arc = std::sqrt(1 - t * t / (kHalfWidth * kHalfWidth));
        const double window = besselI0(kBeta * arc) / besselI0(kBeta);
        taps[n] =
            static_cast<float>(window * std::sin(std::numbers::pi * t) / (std::numbers::pi * t));
    }
    return taps;
}

}  // namespace

bool Delay::isWhole(double frames) noexcept {
    // Milliseconds typed with a few decimals seldom hit a whole sample exactly.
    return std::abs(frames - std::round(frames)) < 1e-4;
}

Delay::Delay(std::span<const double> frames) {
    std::vector<std::vector<float>> interpolators;
    std::vector<Route> routes;
    for (std::size_t c = 0; c < frames.size(); ++c) {
        double whole = std::round(frames[c]);
        if (!isWhole(frames[c])) {
            whole = std::floor(frames[c]) - kShortestFractional;
            routes.push_back({c, c, interpolators.size()});
            interpolators.push_back(interpolator(frames[c] - std::floor(frames[c])));
        }
        if (whole < 0) throw std::invalid_argument("the delay is too short to interpolate");
        if (whole > 0) lines_.push_back({c, std::vector<float>(static_cast<std::size_t>(whole))});
    }
    if (routes.empty()) return;
    fractions_.emplace(std::make_shared<const PreparedResponse>(interpolators, kInterpolatorTaps),
                       frames.size(), routes);
}

void Delay::process(const Block& block) noexcept {
    for (Line& line : lines_) {
        line.drain.feed(block.frames(), isSilent(block[line.channel]));
        for (auto samples = block[line.channel]; !samples.empty();) {
            const std::size_t run = std::min(samples.size(), line.ring.size() - line.next);
            std::swap_ranges(samples.data(), samples.data() + run, line.ring.data() + line.next);
            line.next = (line.next + run) % line.ring.size();
            samples = samples.subspan(run);
        }
    }
    if (fractions_) fractions_->process(block);
}

bool Delay::asleep() const noexcept {
    return std::ranges::all_of(lines_, &Drain::empty, &Line::drain) &&
           (!fractions_ || fractions_->asleep());
}

}  // namespace octavo::dsp
