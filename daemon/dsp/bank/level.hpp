#pragma once

namespace octavo::dsp {

enum class BankMetering { Off, On };

/// The level of one band after its gain, over all channels.
struct BandLevel {
    double peak = 0;
    double meanSquare = 0;
};

}  // namespace octavo::dsp
