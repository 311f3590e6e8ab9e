#include "daemon/dsp/fir/minimax.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <stdexcept>

#include "daemon/dsp/decibels.hpp"
#include "daemon/dsp/linear_system.hpp"

namespace octavo::dsp {
namespace {

constexpr double kTurn = 2 * std::numbers::pi;
constexpr double kGridPointsPerTap = 32;
constexpr int kMostExchanges = 50;

struct GridPoint {
    double frequency;
    double gain;
    double allowed;
};

std::vector<GridPoint> gridOf(std::size_t taps, std::span<const Tolerance> tolerances) {
    std::vector<GridPoint> grid;
    for (const Tolerance& range : tolerances) {
        const double width = range.to - range.from;
        const auto steps = std::size_t(std::ceil(2 * width * kGridPointsPerTap * double(taps)));
        for (std::size_t i = 0; i <= steps; ++i) {
            const double along = steps == 0 ? 0 : double(i) / double(steps);
            grid.push_back({range.from + along * width, range.gain,
                            Decibels{-std::lerp(range.fromDb, range.toDb, along)}.linear()});
        }
    }
    return grid;
}

/// The symmetric taps whose weighted error is equal in size and alternates in sign at `extremes`.
std::vector<double> alternatingAt(std::span<const std::size_t> extremes,
                                  std::span<const GridPoint> grid) {
    const std::size_t half = extremes.size() - 2;
    std::vector<std::vector<double>> rows;
    for (const std::size_t index : extremes) {
        const GridPoint& point = grid[index];
        std::vector<double> row{1};
        for (std::size_t k = 1; k <= half; ++k) {
            row.push_back(2 * std::cos(kTurn * point.frequency * double(k)));
        }
        row.push_back(rows.size() % 2 == 0 ? point.allowed : -point.allowed);
        row.push_back(point.gain);
        rows.push_back(std::move(row));
    }
    const std::vector<double> fromCentre = solveLinearSystem(std::move(rows));
    std::vector<double> taps(2 * half + 1);
    for (std::size_t k = 0; k <= half; ++k) taps[half - k] = taps[half + k] = fromCentre[k];
    return taps;
}

/// The `count` largest peaks of `error` that still alternate in sign.
std::vector<std::size_t> extremesOf(std::span<const double> error, std::size_t count) {
    const auto smaller = [&](std::size_t a, std::size_t b) {
        return std::abs(error[a]) < std::abs(error[b]);
    };
    std::vector<std::size_t> peaks{0};
    for (std::size_t i = 1; i < error.size(); ++i) {
        if ((error[i] < 0) != (error[peaks.back()] < 0)) {
            peaks.push_back(i);
        } else if (smaller(peaks.back(), i)) {
            peaks.back() = i;
        }
    }
    while (peaks.size() > count) {
        const auto least = std::min_element(peaks.begin(), peaks.end(), smaller);
        if (peaks.size() == count + 1 || least == peaks.begin() || least == peaks.end() - 1) {
            peaks.erase(smaller(peaks.front(), peaks.back()) ? peaks.begin() : peaks.end() - 1);
        } else {
            const auto first = smaller(least[-1], least[1]) ? least - 1 : least;
            peaks.erase(first, first + 2);
        }
    }
    return peaks;
}

}  // namespace

std::vector<double> designMinimax(std::size_t taps, std::span<const Tolerance> tolerances) {
    const std::vector<GridPoint> grid = gridOf(taps, tolerances);
    std::vector<std::size_t> extremes(taps / 2 + 2);
    if (taps % 2 == 0 || grid.size() < extremes.size()) {
        throw std::invalid_argument("a minimax filter needs an odd length and a band to fit");
    }
    for (std::size_t i = 0; i < extremes.size(); ++i) {
        extremes[i] = i * (grid.size() - 1) / (extremes.size() - 1);
    }
    std::vector<double> error(grid.size());
    for (int exchange = 0; exchange < kMostExchanges; ++exchange) {
        std::vector<double> design = alternatingAt(extremes, grid);
        for (std::size_t i = 0; i < grid.size(); ++i) {
            error[i] = (amplitudeOf(design, grid[i].frequency) - grid[i].gain) / grid[i].allowed;
        }
        std::vector<std::size_t> next = extremesOf(error, extremes.size());
        if (next.size() < extremes.size()) break;
        double worst = 0;
        for (const std::size_t i : next) worst = std::max(worst, std::abs(error[i]));
        if (worst < 1.0001 * std::abs(error[extremes.front()])) return design;
        extremes = std::move(next);
    }
    throw std::invalid_argument("the minimax filter design does not converge");
}

std::vector<double> designHalfBand(std::size_t taps, double passEdge) {
    const Tolerance mirrored[] = {{0, passEdge, 1}, {0.5 - passEdge, 0.5, 0}};
    std::vector<double> design = designMinimax(taps, mirrored);
    // The optimum has these values already, but for the grid's coarseness.
    for (std::size_t n = 1; n < taps; n += 2) design[n] = n == taps / 2 ? 0.5 : 0;
    return design;
}

double amplitudeOf(std::span<const double> taps, double frequency) {
    // Clenshaw's recurrence: one cosine for the whole sum.
    const double twiceCosine = 2 * std::cos(kTurn * frequency);
    const std::size_t centre = taps.size() / 2;
    double last = 0;
    double beforeLast = 0;
    for (std::size_t n = 0; n < centre; ++n) {
        const double next = twiceCosine * last + (2 * taps[n] - beforeLast);
        beforeLast = last;
        last = next;
    }
    return taps[centre] + twiceCosine / 2 * last - beforeLast;
}

}  // namespace octavo::dsp
