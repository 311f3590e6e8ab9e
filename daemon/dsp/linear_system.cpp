#include "daemon/dsp/linear_system.hpp"

#include <algorithm>
#include <cmath>

namespace octavo::dsp {

std::vector<double> solveLinearSystem(std::vector<std::vector<double>> rows) {
    const std::size_t size = rows.size();
    for (std::size_t i = 0; i < size; ++i) {
        const auto pivot = std::max_element(
            rows.begin() + std::ptrdiff_t(i), rows.end(),
            [i](const auto& a, const auto& b) { return std::abs(a[i]) < std::abs(b[i]); });
        rows[i].swap(*pivot);
        for (std::size_t other = 0; other < size; ++other) {
            if (other == i) continue;
            const double factor = rows[other][i] / rows[i][i];
            for (std::size_t j = i; j <= size; ++j) rows[other][j] -= factor * rows[i][j];
        }
    }
    std::vector<double> unknowns(size);
    for (std::size_t i = 0; i < size; ++i) unknowns[i] = rows[i][size] / rows[i][i];
    return unknowns;
}

}  // namespace octavo::dsp
