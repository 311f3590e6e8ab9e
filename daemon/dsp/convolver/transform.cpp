#include "daemon/dsp/convolver/transform.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <vector>

namespace octavo::dsp {
namespace {

/// The real parts and then the imaginary parts.
AlignedFloats computeRoots() {
    AlignedFloats roots(2 * kLargestFft);
    float* real = roots.at(0);
    float* imaginary = roots.at(kLargestFft);
    std::vector<double> angles(kLargestFft);
    angles[1] = std::numbers::pi / 4;
    real[1] = imaginary[1] = std::numbers::sqrt2_v<float> / 2;
    // A node's children take the square roots of s and of -s, which lie a right angle apart.
    for (std::size_t node = 2; node < kLargestFft; node += 2) {
        angles[node] = angles[node / 2] / 2;
        angles[node + 1] = angles[node] + std::numbers::pi / 2;
        real[node] = static_cast<float>(std::cos(angles[node]));
        imaginary[node] = static_cast<float>(std::sin(angles[node]));
        real[node + 1] = -imaginary[node];
        imaginary[node + 1] = real[node];
    }
    return roots;
}

FftRoots sharedRoots() {
    static const AlignedFloats kRoots = computeRoots();
    return {kRoots.at(0), kRoots.at(kLargestFft)};
}

}  // namespace

Transform::Transform(std::size_t size)
    : width_(std::min(size, kRowBins)),
      columns_{size / width_, std::max(width_ * width_ / size, kTileBins)},
      slabs_(size > width_ ? width_ / columns_.width : 0),
      fft_(fftKernels(width_)),
      roots_(sharedRoots()) {}

}  // namespace octavo::dsp
