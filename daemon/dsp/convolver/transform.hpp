#pragma once

#include <cstddef>

#include "daemon/dsp/convolver/aligned_floats.hpp"
#include "daemon/dsp/convolver/fft.hpp"

namespace octavo::dsp {

/// The most bins that are handled at once: they stay in the first-level cache.
inline constexpr std::size_t kRowBins = 1024;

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

    std::size_t rowOffset(std::size_t row) const noexcept { return row * columns_.tilePitch; }
    std::size_t matrixFloats() const noexcept { return rowOffset(rows()); }

    void forwardColumns(std::size_t slab, const float* block, float* matrix) const noexcept {
        const std::size_t column = slab * columns_.width;
        fft_.split(roots_, columns_, 1, block + column, matrix + 2 * column);
    }

    /// Stores a row's bins in every `slots`-th tile. Without slabs it starts from the block.
    void forwardRow(std::size_t row, const float* block, float* matrix, float* bins,
                    std::size_t slots) const noexcept {
        float* tiles = matrix + rowOffset(row);
        const std::size_t node = rows() + row;
        fft_.split(roots_, tiles_, node, slabs_ == 0 ? block : nullptr, tiles);
        fft_.splitTiles(roots_, tiles, tiles_.rows, node * tiles_.rows, bins, slots);
    }

    /// Takes the bins in a row of the matrix. Without slabs it ends as inverseColumns() does.
    void inverseRow(std::size_t row, float* matrix, float* overlap, float* block) const noexcept {
        float* tiles = matrix + rowOffset(row);
        const std::size_t node = rows() + row;
        fft_.joinTiles(roots_, tiles, tiles_.rows, node * tiles_.rows);
        fft_.join(roots_, tiles_, node, tiles, overlap, slabs_ == 0 ? block : nullptr);
    }

    /// Writes the first half plus `overlap` to `block`, and keeps the second half in `overlap`.
    void inverseColumns(std::size_t slab, float* matrix, float* overlap,
                        float* block) const noexcept {
        const std::size_t column = slab * columns_.width;
        fft_.join(roots_, columns_, 1, matrix + 2 * column, overlap + column, block + column);
    }

private:
    const FftKernels& fft_;
    FftRoots roots_;
    std::size_t width_;
    std::size_t slabs_ = 0;
    Slab columns_{};
    Slab tiles_;  ///< one row, seen as a column of tiles
};

}  // namespace octavo::dsp
