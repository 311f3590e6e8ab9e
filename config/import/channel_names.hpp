#pragma once

#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "config/import/signal_flow.hpp"

namespace octavo::config {

/// Equalizer APO's names for channels: speakers, numbers from 1, and scratch channels that a Copy
/// makes up. Names are in lower case. Faults are thrown as std::invalid_argument.
class ChannelNames {
public:
    explicit ChannelNames(std::size_t outputs) : outputs_(outputs) {}

    /// With the scratch channels that have been named so far.
    std::size_t count() const { return outputs_ + scratch_.size(); }

    std::size_t indexOf(std::string_view name);

    /// Reads `L=0.5*L+-6dB*R R=0`.
    std::vector<SignalFlow::Sum> parseCopy(std::string_view body);

private:
    std::optional<std::size_t> speakerIndex(std::string_view name);
    std::size_t targetOf(std::string_view name);
    std::vector<SignalFlow::Term> termsOf(std::string_view sum);

    std::size_t outputs_;
    std::vector<std::string> scratch_;
    std::map<std::size_t, std::string> speakerOn_;
};

}  // namespace octavo::config
