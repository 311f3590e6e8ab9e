#include "daemon/dsp/filter/section_rows.hpp"

#include <cstdint>
#include <initializer_list>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "daemon/dsp/filter/section_rows.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace octavo::dsp::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

constexpr std::size_t kDeepest = 3;

/// SvfForm::tick() on a vector of lanes, for `Depth` rows in series. One recursion alone would
/// leave the multipliers waiting on its latency; several held in registers overlap.
template <std::size_t Width, std::size_t Depth>
class Recursions {
public:
    using Tag = hn::CappedTag<double, Width>;
    using Vector = hn::Vec<Tag>;

    HWY_INLINE explicit Recursions(double* rows) : rows_(rows) {
        for (std::size_t r = 0; r < Depth; ++r) {
            band_[r] = load(r, kBandField);
            low_[r] = load(r, kLowField);
        }
    }

    HWY_INLINE Vector tick(Vector x) {
#pragma GCC unroll 4
        for (std::size_t r = 0; r < Depth; ++r) {
            const auto rest = hn::MulSub(load(r, SvfForm::Drive), x, low_[r]);
            const auto held = hn::MulAdd(load(r, SvfForm::FromLow), low_[r],
                                         hn::Mul(load(r, SvfForm::FromBand), band_[r]));
            x = hn::MulAdd(load(r, SvfForm::FromInput), x, held);
            const auto cross = load(r, SvfForm::Cross);
            low_[r] =
                hn::MulAdd(load(r, SvfForm::Leak), rest, hn::MulAdd(cross, band_[r], low_[r]));
            band_[r] = hn::MulAdd(cross, rest, hn::Mul(load(r, SvfForm::Keep), band_[r]));
        }
        return x;
    }

    /// The other lanes keep their state.
    HWY_INLINE Vector tickOnly(hn::Mask<Tag> lanes, Vector x) {
        const Recursions before = *this;
        x = tick(x);
        for (std::size_t r = 0; r < Depth; ++r) {
            band_[r] = hn::IfThenElse(lanes, band_[r], before.band_[r]);
            low_[r] = hn::IfThenElse(lanes, low_[r], before.low_[r]);
        }
        return x;
    }

    HWY_INLINE void save() const {
        for (std::size_t r = 0; r < Depth; ++r) {
            hn::StoreU(band_[r], Tag(), at(r, kBandField));
            hn::StoreU(low_[r], Tag(), at(r, kLowField));
        }
    }

private:
    HWY_INLINE double* at(std::size_t row, std::size_t field) const {
        return rows_ + (row * kRowFields + field) * Width;
    }
    HWY_INLINE Vector load(std::size_t row, std::size_t field) const {
        return hn::LoadU(Tag(), at(row, field));
    }

    double* rows_;
    Vector band_[Depth];
    Vector low_[Depth];
};

template <std::size_t Width, std::size_t Depth>
void runAbreast(double* HWY_RESTRICT rows, double* HWY_RESTRICT samples, std::size_t frames) {
    const hn::CappedTag<double, Width> d;
    Recursions<Width, Depth> recursions(rows);
    for (double* at = samples; at < samples + frames * Width; at += Width) {
        hn::StoreU(recursions.tick(hn::LoadU(d, at)), d, at);
    }
    recursions.save();
}

/// Vectorised across channels.
template <std::size_t Width>
void runAtWidth(const SectionRows& job, std::size_t frames) {
    const std::size_t lanes = hn::Lanes(hn::CappedTag<double, Width>());
    for (std::size_t lane = 0; lane < job.lanesInUse; lane += lanes) {
        double* rows = job.rows + lane;
        double* samples = job.samples + lane;
        for (std::size_t left = job.count; left > 0;) {
            const std::size_t depth = left == 4 ? 2 : HWY_MIN(left, kDeepest);
            if (depth == 3) runAbreast<Width, 3>(rows, samples, frames);
            if (depth == 2) runAbreast<Width, 2>(rows, samples, frames);
            if (depth == 1) runAbreast<Width, 1>(rows, samples, frames);
            rows += depth * kRowFields * Width;
            left -= depth;
        }
    }
}

#if HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX2

constexpr std::size_t kLanes = HWY_LANES(double);
constexpr std::size_t kPairs = kLanes / 2;
/// Frames between one pair of lanes and the next. With only one, each step would wait for the last.
constexpr std::size_t kLag = 2;
constexpr std::size_t kStagger = kLag * (kPairs - 1);

template <typename Vector>
HWY_INLINE auto lowestPair(Vector vector) {
    if constexpr (sizeof(vector) == 2 * sizeof(double)) {
        return vector;
    } else {
        return lowestPair(hn::LowerHalf(vector));
    }
}

/// Two channels fill only part of a wide vector, so each pair of lanes takes its own `Depth` rows
/// and works a little behind the pair before it. The stagger is run in at the start of the block
/// and out at its end, so it adds no delay, and each lane's arithmetic is that of runAbreast().
template <std::size_t Depth>
void runStaggered(double* rows, std::size_t count, double* HWY_RESTRICT samples,
                  std::size_t frames) {
    const hn::ScalableTag<double> d;
    const hn::Full128<double> pair;
    HWY_ALIGN double wide[Depth * kRowFields * kLanes];
    const auto wideField = [&](std::size_t row, std::size_t field) {
        return wide + (row % Depth * kRowFields + field) * kLanes + row / Depth * 2;
    };
    for (std::size_t row = 0; row < Depth * kPairs; ++row) {
        for (std::size_t field = 0; field < kRowFields; ++field) {
            const auto values = row < count ? hn::LoadU(pair, rows + (row * kRowFields + field) * 2)
                                            : hn::Set(pair, field == SvfForm::FromInput ? 1 : 0);
            hn::Store(values, pair, wideField(row, field));
        }
    }
    std::int64_t sources[kLanes];
    for (std::size_t lane = 0; lane < kLanes; ++lane)
        sources[lane] = std::int64_t((lane - 2) % kLanes);
    const auto toNextPair = hn::SetTableIndices(d, sources);
    const auto firstPair = hn::FirstN(d, 2);

    Recursions<kLanes, Depth> recursions(wide);
    auto passed = hn::Zero(d);
    auto passing = hn::Zero(d);
    const auto advance = [&](auto output) HWY_ATTR {
        passed = passing;
        passing = hn::TableLookupLanes(output, toNextPair);
    };
    const auto inputAt = [&](std::size_t frame) HWY_ATTR {
        return hn::IfThenElse(firstPair, hn::LoadDup128(d, samples + 2 * frame), passed);
    };
    for (std::size_t step = 0; step < kStagger; ++step) {
        advance(recursions.tickOnly(hn::FirstN(d, 2 * (step / kLag + 1)), inputAt(step)));
    }
    for (std::size_t step = kStagger; step < frames; ++step) {
        advance(recursions.tick(inputAt(step)));
        hn::StoreU(lowestPair(passing), pair, samples + 2 * (step - kStagger));
    }
    for (std::size_t step = 0; step < kStagger; ++step) {
        advance(recursions.tickOnly(hn::Not(hn::FirstN(d, 2 * (step / kLag + 1))), passed));
        hn::StoreU(lowestPair(passing), pair, samples + 2 * (frames + step - kStagger));
    }
    recursions.save();
    for (std::size_t row = 0; row < count; ++row) {
        for (const std::size_t field : {kBandField, kLowField}) {
            hn::StoreU(hn::Load(pair, wideField(row, field)), pair,
                       rows + (row * kRowFields + field) * 2);
        }
    }
}

/// Vectorised across sections too, where the block is long enough to repay the setting up.
void runPair(SectionRows job, std::size_t frames) {
    while (job.count > kDeepest && frames >= 16) {
        const std::size_t count = HWY_MIN(job.count, kDeepest * kPairs);
        const std::size_t depth = (count + kPairs - 1) / kPairs;
        if (depth == 3) runStaggered<3>(job.rows, count, job.samples, frames);
        if (depth == 2) runStaggered<2>(job.rows, count, job.samples, frames);
        if (depth == 1) runStaggered<1>(job.rows, count, job.samples, frames);
        job.rows += count * kRowFields * 2;
        job.count -= count;
    }
    runAtWidth<2>(job, frames);
}

#else

void runPair(const SectionRows& job, std::size_t frames) {
    runAtWidth<2>(job, frames);
}

#endif

void runRows(const SectionRows& job, std::size_t frames) {
    if (job.width == 2) runPair(job, frames);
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
