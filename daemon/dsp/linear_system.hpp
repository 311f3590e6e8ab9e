#pragma once

#include <vector>

namespace octavo::dsp {

/// Gauss-Jordan elimination. Each row ends with its right-hand side. Not for the audio thread.
std::vector<double> solveLinearSystem(std::vector<std::vector<double>> rows);

}  // namespace octavo::dsp
