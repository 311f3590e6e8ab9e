#include "daemon/dsp/bank/stereo_bank.hpp"

#include <algorithm>

#include "daemon/dsp/bank/figures.hpp"
#include "daemon/dsp/samplewise.hpp"

namespace octavo::dsp::bank {

StereoBank::Stage::Stage(const Split& split) : crossover(split), decimates(split.decimates) {
    const unsigned halvings = split.halvings + (decimates ? 1 : 0);
    if (decimates) up = Interpolator(split.lowpass, 1, halvings);
    excess = Line(halvings, up.history());
}

StereoBank::StereoBank(const BankLayout& layout, std::span<const double> gains,
                       BankMetering metering)
    : metering_(metering == BankMetering::On) {
    const std::vector<Split> splits = splitsOf(layout);
    std::vector<std::size_t> waits(splits.size() + 1);
    for (std::size_t i = splits.size(); i-- > 0;) waits[i] = splits[i].delayAbove(waits[i + 1]);

    std::size_t historyAbove = 0;
    std::size_t memory = 0;
    for (const Split& split : splits) {
        const Stage& stage = stages_.emplace_back(split);
        bands_.emplace_back(split.band, gains[split.band], layout.rate, split.halvings,
                            waits[bands_.size()],
                            std::max(historyAbove, stage.crossover.history()));
        historyAbove = stage.up.history();
        memory = std::max(memory, stage.crossover.memory());
    }
    bands_.emplace_back(0, gains[0], layout.rate,
                        splits.back().halvings + (splits.back().decimates ? 1 : 0), 0,
                        historyAbove);
    ranges_.resize(bands_.size());
    for (const Band& band : bands_) memory = std::max(memory, band.input.memory());
    lines_ = Drain(impulseLengthOf(layout) + memory + kChunk);
}

void StereoBank::setGain(std::size_t band, double gain) noexcept {
    for (Band& each : bands_) {
        if (each.fader != band || each.gain.target() == gain) continue;
        each.gain.moveTo(gain);
        gliding_ = true;
    }
}

void StereoBank::process(float* left, float* right, std::size_t frames) noexcept {
    const Kernels& loops = kernels();
    for (std::size_t done = 0; done < frames;) {
        const std::size_t count = std::min(frames - done, kChunk - std::size_t(now_) % kChunk);
        const Range chunk{now_, now_ + std::int64_t(count)};
        if (!sleepsThrough(left + done, right + done, count)) {
            loops.interleave(left + done, right + done, count, bands_[0].input.write(chunk));
            runChunk(loops, chunk);
            loops.deinterleave(bands_[0].output.read(chunk), count, left + done, right + done);
        }
        now_ = chunk.end;
        done += count;
    }
}

void StereoBank::addLevels(std::span<BandLevel> levels, double share) noexcept {
    for (Band& band : bands_) {
        const BandLevel level = band.takeLevel();
        if (band.fader >= levels.size()) continue;
        levels[band.fader].peak = std::max(levels[band.fader].peak, level.peak);
        levels[band.fader].meanSquare += share * level.meanSquare;
    }
}

/// Lines full of zeros stay so, and the output is the input. Only a glide needs time to pass.
bool StereoBank::sleepsThrough(const float* left, const float* right, std::size_t frames) noexcept {
    const bool wasEmpty = lines_.empty();
    lines_.feed(frames, isSilent({left, frames}) && isSilent({right, frames}));
    if (!wasEmpty || !lines_.empty()) return false;
    gliding_ = gliding_ && std::any_of(bands_.begin(), bands_.end(),
                                       [](const Band& band) { return band.gain.moving(); });
    return !gliding_;
}

/// Goes down as far as any frame is due, and back up.
[[gnu::flatten]] void StereoBank::runChunk(const Kernels& kernels, Range chunk) noexcept {
    std::size_t depth = 0;
    for (Range range = chunk; depth < stages_.size(); ++depth) {
        Stage& stage = stages_[depth];
        bands_[depth].prefetchAfter(range);
        if (stage.decimates) range = range.halved();
        if (range.empty()) break;
        stage.crossover.run(kernels, bands_[depth].input, range, bands_[depth + 1].input);
        ranges_[depth + 1] = range;
    }
    if (depth == stages_.size()) weighLowest(kernels, ranges_[depth]);
    for (; depth > 0; --depth) synthesise(kernels, depth - 1, ranges_[depth]);
}

void StereoBank::weighLowest(const Kernels& kernels, Range range) noexcept {
    Band& band = bands_.back();
    if (!metering_ && !band.gain.moving()) return band.pass(kernels, range);
    float* const output = band.output.write(range);
    std::fill_n(output, kPair * range.size(), 0.0F);
    band.addWeighted(band.waited(range), range, output);
}

/// With x the waited inputs, y the outputs, g the gain and I the interpolator,
///     y = I(y below) + g (x - I(x below)).
/// While g rests, that is g x + I(y below - g x below), which takes one interpolator, and none at
/// all where the bands below have the same gain.
void StereoBank::synthesise(const Kernels& kernels, std::size_t index, Range below) noexcept {
    Stage& stage = stages_[index];
    Band& band = bands_[index];
    const Band& lower = bands_[index + 1];
    const Range range = stage.decimates ? below.doubled() : below;
    const std::size_t history = stage.up.history();
    const bool resting = !metering_ && !band.gain.moving();
    if (resting && lower.gain.restsAt(band.gain.value()) &&
        lower.passingFrom <= below.earlier(history).begin) {
        return band.pass(kernels, range);
    }

    const auto raise = [&](const float* low, float gain, float* out) {
        if (stage.decimates) {
            stage.up.run(kernels, low, gain, band.waited(range), below.size(), out);
        } else {
            kernels.mix(low, gain, band.waited(range), below.size(), out);
        }
    };
    float* const output = band.output.write(range);
    if (resting) {
        const auto gain = float(band.gain.value());
        float* const excess = stage.excess.write(below);
        const std::size_t missing = stage.excessEnd == below.begin ? 0 : history;
        const std::size_t back = kPair * missing;
        kernels.mix(lower.output.read(below) - back, -gain, lower.waited(below) - back,
                    missing + below.size(), excess - back);
        stage.excessEnd = below.end;
        raise(excess, gain, output);
        band.passingFrom = range.end;
    } else {
        float* const scratch = scratch_.data();
        raise(lower.waited(below), -1, scratch);
        kernels.scale(-1, scratch, range.size(), scratch);
        raise(lower.output.read(below), 0, output);
        band.addWeighted(scratch, range, output);
    }
}

}  // namespace octavo::dsp::bank
