#pragma once

#include <functional>
#include <string>
#include <vector>

#include "config/load.hpp"

namespace CLI {
class App;
}

namespace octavo::cli {

inline constexpr int kFailed = 1;
inline constexpr int kBadInput = 2;

/// One subcommand's help, arguments and action. It fronts CLI11, whose header takes longer to
/// compile than any command does.
///
/// Each file in commands/ defines one function named after it: `void render(Command&)` in
/// `namespace octavo::cli::commands`. That makes its arguments on the heap, declares them, and
/// gives an action, which returns the exit status. An action may throw: config::Error and
/// std::invalid_argument mean status 2, anything else status 1, and main() prints the message.
class Command {
public:
    explicit Command(CLI::App& app) : app_(app) {}

    void describe(const std::string& summary, const std::string& footer = {});

    void flag(const std::string& names, bool& target, const std::string& help);

    /// `placeholder` stands for the value in the help, which also shows the target's first value
    /// as the default.
    void option(const std::string& names, std::string& target, const std::string& placeholder,
                const std::string& help);
    void option(const std::string& names, double& target, config::Range range,
                const std::string& placeholder, const std::string& help);
    void option(const std::string& names, int& target, config::Range range,
                const std::string& placeholder, const std::string& help);
    void choice(const std::string& names, std::string& target,
                const std::vector<std::string>& choices, const std::string& help);

    void positional(const std::string& name, std::string& target, const std::string& help,
                    bool required = true);
    /// All the remaining arguments, negative numbers among them.
    void positionals(const std::string& name, std::vector<std::string>& target,
                     const std::string& help, bool required = true);

    /// `-c FILE` and `--set KEY=VALUE`.
    void configOptions(config::Source& source);
    void jsonFlag(bool& target);

    void action(std::function<int()> run) { action_ = std::move(run); }

    bool chosen() const;
    int run() const { return action_(); }

private:
    CLI::App& app_;
    std::function<int()> action_;
};

/// Runs the subcommand that the arguments name, and returns its exit status.
int runCommandLine(int count, char** arguments);

}  // namespace octavo::cli
