#pragma once

#include <string>
#include <vector>

#include "daemon/dsp/decibels.hpp"
#include "daemon/engine/setup.hpp"

namespace octavo::cli {

struct StageSummary {
    std::string name;  ///< its section
    std::string text;
};

/// The stages that do something, in words and in signal order.
std::vector<StageSummary> summaryOf(const engine::Setup& setup, dsp::Decibels headroom);

}  // namespace octavo::cli
