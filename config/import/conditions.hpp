#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace octavo::config {

/// Follows If, ElseIf, Else and EndIf through one file. A condition may compare sampleRate,
/// inputChannelCount or outputChannelCount with numbers, joined by `and` and `or`.
class Conditions {
public:
    Conditions(double rate, std::size_t channels) : rate_(rate), channels_(channels) {}

    /// Both texts are in lower case. Throws std::invalid_argument.
    void follow(std::string_view command, std::string_view condition, const std::string& origin);

    /// Whether the lines at this point apply.
    bool hold() const { return open_.empty() || open_.back().holds; }

    /// Where the innermost If that has not ended stands; empty if there is none.
    std::string unclosed() const { return open_.empty() ? "" : open_.back().origin; }

private:
    struct Branching {
        std::string origin;
        bool holds = false;
        /// No later branch can apply.
        bool settled = false;
    };

    bool isTrue(std::string_view condition) const;
    bool compares(std::string_view comparison) const;
    double valueOf(std::string_view operand) const;

    double rate_;
    std::size_t channels_;
    std::vector<Branching> open_;
};

}  // namespace octavo::config
