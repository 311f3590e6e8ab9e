#include "daemon/dsp/ramp.hpp"

namespace octavo::dsp {

void applyGain(Ramp& gain, const Block& block) noexcept {
    std::size_t done = 0;
    for (; done < block.frames() && gain.moving(); ++done) {
        const auto value = static_cast<float>(gain.next());
        for (std::size_t c = 0; c < block.channels(); ++c) block[c][done] *= value;
    }
    if (gain.restsAt(1)) return;
    const auto value = static_cast<float>(gain.value());
    for (std::size_t c = 0; c < block.channels(); ++c) {
        for (float& sample : block[c].subspan(done)) sample *= value;
    }
}

}  // namespace octavo::dsp
