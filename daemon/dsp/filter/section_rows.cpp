#include "daemon/dsp/filter/section_rows.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "daemon/dsp/filter/section_rows.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace octavo::dsp::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

/// SvfForm::tick() on a vector of channels, for `Depth` rows in series. One recursion alone would
/// leave the multipliers waiting on its latency; several held in registers overlap.
template <std::size_t Width, std::size_t Depth>
void runTogether(double* HWY_RESTRICT rows, double* HWY_RESTRICT samples, std::size_t frames) {
    const hn::CappedTag<double, Width> d;
    const auto field = [rows](std::size_t row, std::size_t index) {
        return rows + (row * kRowFields + index) * Width;
    };
    hn::Vec<decltype(d)> band[Depth];
    hn::Vec<decltype(d)> low[Depth];
    for (std::size_t r = 0; r < Depth; ++r) {
        band[r] = hn::LoadU(d, field(r, kBandField));
        low[r] = hn::LoadU(d, field(r, kLowField));
    }
    for (std::size_t n = 0; n < frames; ++n) {
        auto x = hn::LoadU(d, samples + n * Width);
#pragma GCC unroll 4
        for (std::size_t r = 0; r < Depth; ++r) {
            const auto rest = hn::MulSub(hn::LoadU(d, field(r, SvfForm::Drive)), x, low[r]);
            auto held = hn::Mul(hn::LoadU(d, field(r, SvfForm::FromBand)), band[r]);
            held = hn::MulAdd(hn::LoadU(d, field(r, SvfForm::FromLow)), low[r], held);
            x = hn::MulAdd(hn::LoadU(d, field(r, SvfForm::FromInput)), x, held);
            const auto cross = hn::LoadU(d, field(r, SvfForm::Cross));
            const auto kept = hn::Mul(hn::LoadU(d, field(r, SvfForm::Keep)), band[r]);
            low[r] = hn::MulAdd(hn::LoadU(d, field(r, SvfForm::Leak)), rest,
                                hn::MulAdd(cross, band[r], low[r]));
            band[r] = hn::MulAdd(cross, rest, kept);
        }
        hn::StoreU(x, d, samples + n * Width);
    }
    for (std::size_t r = 0; r < Depth; ++r) {
        hn::StoreU(band[r], d, field(r, kBandField));
        hn::StoreU(low[r], d, field(r, kLowField));
    }
}

template <std::size_t Width>
void runAtWidth(const SectionRows& job, std::size_t frames) {
    const std::size_t lanes = hn::Lanes(hn::CappedTag<double, Width>());
    for (std::size_t lane = 0; lane < job.lanesInUse; lane += lanes) {
        double* rows = job.rows + lane;
        double* samples = job.samples + lane;
        for (std::size_t left = job.count; left > 0;) {
            const std::size_t depth = left == 4 ? 2 : HWY_MIN(left, std::size_t{3});
            if (depth == 3) runTogether<Width, 3>(rows, samples, frames);
            if (depth == 2) runTogether<Width, 2>(rows, samples, frames);
            if (depth == 1) runTogether<Width, 1>(rows, samples, frames);
            rows += depth * kRowFields * Width;
            left -= depth;
        }
    }
}

void runRows(const SectionRows& job, std::size_t frames) {
    if (job.width == 2) runAtWidth<2>(job, frames);
    if (job.width == 4) runAtWidth<4>(job, frames);
    if (job.width == 8) runAtWidth<8>(job, frames);
}

}  // namespace octavo::dsp::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace octavo::dsp {

HWY_EXPORT(runRows);

void runSectionRows(const SectionRows& rows, std::size_t frames) noexcept {
    HWY_DYNAMIC_DISPATCH(runRows)(rows, frames);
}

}  // namespace octavo::dsp
#endif
