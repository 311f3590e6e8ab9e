#pragma once

#include <cmath>

namespace octavo::cli {

/// For reports: no digits beyond what was measured, and never -0.
inline double roundedTo(double value, int decimals) {
    const double scale = std::pow(10, decimals);
    return std::round(value * scale) / scale + 0.0;
}

}  // namespace octavo::cli
