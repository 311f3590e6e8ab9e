#include "daemon/dsp/convolver/transform.hpp"

#include <fftw3.h>

#include <complex>
#include <numbers>

#include "daemon/dsp/real_fft.hpp"

namespace octavo::dsp {
namespace {

fftwf_complex* asComplex(float* values) {
    return reinterpret_cast<fftwf_complex*>(values);
}

/// Estimated plans cost microseconds and round alike on every run; measured ones do neither.
/// Buffering would allocate while a plan runs.
fftwf_plan plan(fftwf_iodim points, fftwf_iodim repeats, float* from, float* to, int sign) {
    shareFftPlanner();
    fftwf_plan made = fftwf_plan_guru_dft(1, &points, 1, &repeats, asComplex(from), asComplex(to),
                                          sign, FFTW_ESTIMATE | FFTW_NO_BUFFERING);
    if (made == nullptr) throw std::bad_alloc();
    return made;
}

void execute(fftwf_plan plan, float* from, float* to) noexcept {
    fftwf_execute_dft(plan, asComplex(from), asComplex(to));
}

}  // namespace

void Transform::DestroyPlan::operator()(fftwf_plan_s* plan) const noexcept {
    fftwf_destroy_plan(plan);
}

Transform::Transform(std::size_t size)
    : kernels_(convolverKernels()),
      width_(std::min(size, kRowBins)),
      rows_(size / width_),
      twiddles_(2 * (rows_ + 1) * width_) {
    computeTwiddles();
    makePlans();
}

void Transform::computeTwiddles() {
    const auto set = [&](std::size_t row, std::size_t n, std::complex<double> value) {
        *twiddles_.at(2 * row * width_ + n) = static_cast<float>(value.real());
        *twiddles_.at((2 * row + 1) * width_ + n) = static_cast<float>(value.imag());
    };
    const double twist = std::numbers::pi / 2 / double(size());
    const std::size_t columns = slabShape().width;
    for (std::size_t row = 0; row < rows_; ++row) {
        const auto step = std::polar(1.0, twist * (1 - 4 * double(row)));
        std::complex<double> value = 1;
        for (std::size_t n = 0; n < width_; ++n, value *= step) set(row, n, value);

        value = std::polar(1.0, twist * double(row * width_));
        for (std::size_t n = 0; n < columns; ++n) set(rows_, row * columns + n, value);
    }
}

void Transform::makePlans() {
    ComplexRow a{};
    ComplexRow b{};
    const fftwf_iodim row{int(width_), 1, 1};
    rowForward_.reset(plan(row, {1, 0, 0}, a.values, b.values, FFTW_FORWARD));
    rowInverse_.reset(plan(row, {1, 0, 0}, a.values, b.values, FFTW_BACKWARD));
    if (rows_ == 1) return;

    AlignedFloats matrix(matrixFloats());
    const int columns = int(slabShape().width);
    const int down = int(pitch() / 2);
    columnsForward_.reset(
        plan({int(rows_), columns, down}, {columns, 1, 1}, a.values, matrix.at(0), FFTW_FORWARD));
    columnsInverse_.reset(
        plan({int(rows_), down, columns}, {columns, 1, 1}, matrix.at(0), a.values, FFTW_BACKWARD));
}

void Transform::forwardColumns(std::size_t slab, const float* block, float* matrix) const noexcept {
    const Slab shape = slabShape();
    ComplexRow twisted;
    kernels_.twist(block + slab * shape.width, shape, slabTwiddles(), twisted.values);
    execute(columnsForward_.get(), twisted.values, matrix + 2 * slab * shape.width);
}

void Transform::forwardRow(std::size_t row, const float* block, const float* matrix, float* tiles,
                           std::size_t slots) const noexcept {
    ComplexRow turned;
    ComplexRow bins;
    if (rows_ == 1) {
        kernels_.twist(block, slabShape(), twiddles(0), turned.values);
    } else {
        kernels_.turn(matrix + row * pitch(), twiddles(row), width_, turned.values);
    }
    execute(rowForward_.get(), turned.values, bins.values);
    kernels_.storeTiles(bins.values, width_, tiles, slots);
}

void Transform::inverseRow(std::size_t row, ComplexRow& bins, float* matrix, float* overlap,
                           float* block) const noexcept {
    ComplexRow turned;
    execute(rowInverse_.get(), bins.values, turned.values);
    if (rows_ == 1) {
        kernels_.untwist(turned.values, twiddles(0), slabShape(), overlap, block);
    } else {
        kernels_.turnBack(turned.values, twiddles(row), width_, matrix + row * pitch());
    }
}

void Transform::inverseColumns(std::size_t slab, float* matrix, float* overlap,
                               float* block) const noexcept {
    const Slab shape = slabShape();
    ComplexRow twisted;
    execute(columnsInverse_.get(), matrix + 2 * slab * shape.width, twisted.values);
    kernels_.untwist(twisted.values, slabTwiddles(), shape, overlap + slab * width_,
                     block + slab * shape.width);
}

}  // namespace octavo::dsp
