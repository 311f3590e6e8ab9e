#pragma once

#include <compare>
#include <string>
#include <string_view>
#include <vector>

#include "config/import/order.hpp"
#include "config/import/stage.hpp"
#include "config/problem.hpp"

namespace octavo::config {

/// Follows what a file does to each channel, and restates it as Octavo's chain: one mix, then
/// stages. The stages are linear, so their order does not matter, and a copy made after some of
/// them is the same as a copy made first with those stages on the target too.
///
/// Channels are counted from 0 among those of the import. After them come kMaxChannels scratch
/// channels, silent at first. Faults are thrown as std::invalid_argument.
class SignalFlow {
public:
    struct Term {
        double factor = 1;
        std::size_t channel = 0;
    };
    struct Sum {
        std::size_t target = 0;
        std::vector<Term> terms;
    };

    explicit SignalFlow(std::size_t channels);

    bool empty() const { return stages_.empty() && copyOrigin_.empty(); }

    void apply(Stage stage, const std::vector<std::size_t>& selection);

    /// All the sums read the channels as they were before any of them.
    void copy(const std::vector<Sum>& sums, const std::string& origin);

    /// Adds the sections and the channels' mixes and delays.
    void writeTo(Settings& settings, const Import& import, Findings& findings) const;

private:
    struct Pass {
        std::size_t stage = 0;
        /// Which of a response's channels it takes; 0 for other stages.
        std::size_t slot = 0;
        auto operator<=>(const Pass&) const = default;  // NOLINT(modernize-use-nullptr)
    };
    struct Signal {
        /// One for each of the import's channels.
        std::vector<double> weights;
        /// In rising order.
        std::vector<Pass> passes{};
    };

    Signal summed(const std::vector<Term>& terms) const;
    /// Returns whether the stage is on any output.
    bool writeStage(std::size_t index, const std::string& section, Settings& settings,
                    const Import& import) const;
    void writeMix(Settings& settings, const Import& import) const;

    std::size_t outputs_;
    std::vector<Signal> signals_;
    std::vector<Stage> stages_;
    std::string copyOrigin_;
};

}  // namespace octavo::config
