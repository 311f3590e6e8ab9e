#pragma once

#include <cstddef>

#include "daemon/dsp/convolver/aligned_floats.hpp"
#include "daemon/dsp/convolver/fft.hpp"

namespace octavo::dsp {

/// The spectrum of a block, and the way back, in pieces of about a microsecond.
///
/// A block of more than kRowBins is a matrix. Its columns are transformed first, a slab at a time,
/// and from there on each row is on its own. A smaller block is one row, and has no slabs.
///
/// Immutable; any thread may transform, and that is real-time safe.
class Transform {
public:
    explicit Transform(std::size_t size);

    std::size_t size() const noexcept { return rows() * width_; }
    std::size_t width() const noexcept { return width_; }
    std::size_t rows() const noexcept { return columns_.rows; }
    std::size_t slabs() const noexcept { return slabs_; }

    std::size_t rowOffset(std::size_t row) const noexcept { return row * kRowPitch; }
    std::size_t matrixFloats() const noexcept { return rowOffset(rows()); }

    void forwardColumns(std::size_t slab, const float* block, float* matrix) const noexcept {
        const std::size_t column = slab * columns_.width;
        fft_.splitColumns(roots_, columns_, block + column, matrix + 2 * column);
    }

    /// Stores a row's bins in every `slots`-th tile. Without slabs it starts from the block.
    void forwardRow(std::size_t row, const float* block, float* matrix, float* bins,
                    std::size_t slots) const noexcept {
        fft_.splitRow(roots_, rows() + row, block, matrix + rowOffset(row), bins, slots);
    }

    /// Takes the bins in a row of the matrix. Without slabs it ends as inverseColumns() does.
    void inverseRow(std::size_t row, float* matrix, float* overlap, float* block) const noexcept {
        fft_.joinRow(roots_, rows() + row, matrix + rowOffset(row), overlap, block);
    }

    /// Writes the first half plus `overlap` to `block`, and keeps the second half in `overlap`.
    void inverseColumns(std::size_t slab, float* matrix, float* overlap,
                        float* block) const noexcept {
        const std::size_t column = slab * columns_.width;
        fft_.joinColumns(roots_, columns_, matrix + 2 * column, overlap + column, block + column);
    }

private:
    std::size_t width_;
    Slab columns_;
    std::size_t slabs_;
    FftKernels fft_;
    FftRoots roots_;
};

}  // namespace octavo::dsp
