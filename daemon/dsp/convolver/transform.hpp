#pragma once

#include <cstddef>
#include <memory>

#include "daemon/dsp/convolver/aligned_floats.hpp"
#include "daemon/dsp/convolver/kernels.hpp"

struct fftwf_plan_s;

namespace octavo::dsp {

/// The most bins that are handled at once: they stay in the first-level cache.
inline constexpr std::size_t kRowBins = 1024;

/// Room for one row of complex values. Meant for the stack, which is always in cache.
struct alignas(kAlignment) ComplexRow {
    float values[2 * kRowBins];
};

/// The spectrum of a block of N real samples, and the way back, in pieces of a few microseconds.
///
/// The block is evaluated at the N roots of z^N = i (Crandall's right-angle convolution), which
/// takes one complex FFT of N points and no padding: the product of two such spectra transforms
/// back to the first half of the linear convolution as real part and the second as imaginary part.
///
/// A block of more than kRowBins is a matrix (Bailey's four-step FFT): first its columns are
/// transformed, in as many slabs as there are rows, and then each row. Bins come out permuted,
/// which a product does not mind. The way back is not scaled.
///
/// Immutable; any thread may transform, and that is real-time safe.
class Transform {
public:
    explicit Transform(std::size_t size);

    std::size_t size() const noexcept { return rows_ * width_; }
    std::size_t rows() const noexcept { return rows_; }
    std::size_t width() const noexcept { return width_; }

    /// The room needed for `matrix` below. A single row needs none, and no column transforms.
    std::size_t matrixFloats() const noexcept { return rows_ > 1 ? rows_ * pitch() : 0; }

    void forwardColumns(std::size_t slab, const float* block, float* matrix) const noexcept;

    /// Stores a row's bins in every `slots`-th tile. Reads the matrix, or else the block.
    void forwardRow(std::size_t row, const float* block, const float* matrix, float* tiles,
                    std::size_t slots) const noexcept;

    /// Writes the matrix, or else does what inverseColumns() would.
    void inverseRow(std::size_t row, ComplexRow& bins, float* matrix, float* overlap,
                    float* block) const noexcept;

    /// Writes the first half plus `overlap` to `block`, and keeps the second half in `overlap`.
    void inverseColumns(std::size_t slab, float* matrix, float* overlap,
                        float* block) const noexcept;

private:
    struct DestroyPlan {
        void operator()(fftwf_plan_s* plan) const noexcept;
    };
    using Plan = std::unique_ptr<fftwf_plan_s, DestroyPlan>;

    /// Rows are padded, or a column would fall into a single cache set.
    std::size_t pitch() const noexcept { return 2 * width_ + kTileFloats; }
    Slab slabShape() const noexcept { return {rows_, width_ / rows_, width_}; }
    Twiddles twiddles(std::size_t row) const noexcept {
        return {twiddles_.at(2 * row * width_), twiddles_.at((2 * row + 1) * width_)};
    }
    Twiddles slabTwiddles() const noexcept { return twiddles(rows_); }

    void computeTwiddles();
    void makePlans();

    const ConvolverKernels& kernels_;
    std::size_t width_;
    std::size_t rows_;
    AlignedFloats twiddles_;
    Plan rowForward_;
    Plan rowInverse_;
    Plan columnsForward_;
    Plan columnsInverse_;
};

}  // namespace octavo::dsp
