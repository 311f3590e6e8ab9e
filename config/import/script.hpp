#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "config/import/channel_names.hpp"
#include "config/import/notation.hpp"
#include "config/import/order.hpp"
#include "config/import/signal_flow.hpp"
#include "config/problem.hpp"

namespace octavo::config {

/// Carries out a filter file, and those that it includes, on a SignalFlow.
class Script {
public:
    Script(const Import& import, double rate, SignalFlow& flow, Findings& findings);

    /// Faulty lines go to the findings. Throws std::invalid_argument if the text is of another
    /// kind.
    void run(const std::filesystem::path& file, std::string_view decoded);

private:
    struct Selection {
        std::vector<std::size_t> channels;
        /// A channel that was named and is not there, which matters once something applies to it.
        std::optional<Problem> missing{};
    };
    struct Line {
        std::string_view text;
        std::string origin;
        const Notation& notation;
        std::string_view tableHeading;
    };

    void runCommands(std::string_view text);
    void runLine(const Line& line);
    void runCommand(std::string_view command, const std::string& body, const Line& line);
    void addFilters(std::string_view body, const Line& line);
    void select(std::string_view names, const std::string& origin);
    void include(std::string_view typed, const std::string& origin);
    std::filesystem::path locate(std::string_view typed, const std::string& origin);
    void apply(Stage stage, const std::string& origin);
    void warn(const std::string& origin, std::string message);

    const Import& import_;
    double rate_;
    SignalFlow& flow_;
    Findings& findings_;
    ChannelNames names_;
    Selection selection_;
    /// The file being read, after those that include it.
    std::vector<std::filesystem::path> open_;
    std::size_t bytesIncluded_ = 0;
    bool usedFileRate_ = false;
    bool givenUp_ = false;
};

}  // namespace octavo::config
