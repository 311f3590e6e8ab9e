#include "daemon/dsp/bank/bank.hpp"

#include <algorithm>
#include <cmath>

#include "daemon/dsp/bank/stereo_bank.hpp"

namespace octavo::dsp {

Bank::Bank(const BankLayout& layout, std::size_t channels, std::span<const double> gains,
           BankMetering metering)
    : channels_(channels) {
    bank::checkGains(layout.bands, gains);
    for (std::size_t c = 0; c < channels; c += 2) pairs_.emplace_back(layout, gains, metering);
    // Probes the processor here, not on the audio thread.
    bank::kernels();
}

Bank::Bank(Bank&&) noexcept = default;
Bank& Bank::operator=(Bank&&) noexcept = default;
Bank::~Bank() = default;

void Bank::setGain(std::size_t band, double gain) noexcept {
    if (!std::isfinite(gain)) return;
    for (bank::StereoBank& pair : pairs_) pair.setGain(band, gain);
}

void Bank::process(Block block) noexcept {
    for (std::size_t c = 0; c < channels_; c += 2) {
        pairs_[c / 2].process(block[c].data(), block[std::min(c + 1, channels_ - 1)].data(),
                              block.frames());
    }
}

bool Bank::asleep() const noexcept {
    return std::ranges::all_of(pairs_, &bank::StereoBank::asleep);
}

void Bank::skip(std::size_t frames) noexcept {
    for (bank::StereoBank& pair : pairs_) pair.skip(frames);
}

void Bank::takeLevels(std::span<BandLevel> levels) noexcept {
    std::fill(levels.begin(), levels.end(), BandLevel{});
    for (std::size_t c = 0; c < channels_; c += 2) {
        pairs_[c / 2].addLevels(levels, (c + 1 < channels_ ? 2 : 1) / double(channels_));
    }
}

}  // namespace octavo::dsp
