#include "daemon/cli/command.hpp"

#include <fmt/core.h>

#include <CLI/CLI.hpp>
#include <cmath>
#include <list>

#include "command_list.hpp"
#include "config/number.hpp"
#include "config/text.hpp"
#include "control/osc/vocabulary.hpp"

namespace octavo::cli {
namespace {

template <typename Number>
void numberOption(CLI::App& app, const std::string& names, Number& target, config::Range range,
                  const std::string& placeholder, const std::string& help) {
    const auto read = [&target, range, names, placeholder](const std::string& text) {
        try {
            const auto unit = placeholder == "HZ" ? config::Unit::Hertz : config::Unit::None;
            const double number = config::parseNumber(text, unit, range);
            if (number < range.min || number > range.max) {
                throw std::invalid_argument(fmt::format(
                    "{} is out of range; the limits are {} to {}", number, range.min, range.max));
            }
            target = static_cast<Number>(number);
            if (target != number) throw std::invalid_argument(text + " is not a whole number");
        } catch (const std::invalid_argument& error) {
            throw CLI::ValidationError(names, error.what());
        }
    };
    CLI::Option* option = app.add_option_function<std::string>(names, read, help);
    option->type_name(placeholder);
    if (target != 0) option->default_str(fmt::format("{}", target));
}

/// CLI11 would only say that a subcommand is required.
void refuseUnknownCommand(const std::string& word) {
    std::vector<std::string> names;
    for (const auto& row : commands::kAll) names.emplace_back(row.name);
    if (config::isAnyOf(word, "-h --help --version") || std::ranges::count(names, word) > 0) return;
    std::string advice = "'octavo --help' lists them";
    if (word.starts_with('-')) {
        advice = "options follow the command, as in 'octavo run -c FILE'";
    } else if (control::isWordOf(control::Word::Kind::Action, "/" + word)) {
        advice = fmt::format("did you mean 'octavo set {}'?", word);
    } else if (const std::string meant = config::nearest(word, names); !meant.empty()) {
        advice = fmt::format("did you mean {}?", meant);
    }
    throw config::Error(fmt::format("there is no command {}; {}", config::inQuotes(word), advice));
}

/// The arguments as CLI11 needs them: it knows no `help`, and takes `-.5` for an option.
std::vector<std::string> wordsOf(int count, char** arguments) {
    std::vector<std::string> words(arguments + 1, arguments + count);
    if (words[0] == "help") {
        words.erase(words.begin());
        words.emplace_back("--help");
    }
    for (std::string& word : words) {
        if (word.size() > 2 && word.starts_with("-.") && config::isDigit(word[2]))
            word.insert(1, "0");
    }
    return words;
}

/// What someone probably meant by an argument that `command` has no place for.
std::string adviceOnSurplus(const CLI::App& command, const std::string& word) {
    const CLI::Option* overrides = command.get_option_no_throw("--set");
    if (overrides != nullptr && word.ends_with(".ini")) return "name a config with -c " + word;
    if (word.starts_with("--")) {
        std::vector<std::string> names;
        for (const CLI::Option* option : command.get_options()) names.push_back(option->get_name());
        const std::string meant = config::nearest(word.substr(0, word.find('=')), names);
        if (!meant.empty()) return fmt::format("did you mean {}?", meant);
    } else if (overrides != nullptr && word.find('=') != std::string::npos) {
        return "give each setting a --set of its own";
    } else if (overrides != nullptr &&
               std::ranges::any_of(overrides->results(), [](const auto& one) {
                   return one.find('=') == std::string::npos;
               })) {
        return "write --set KEY=VALUE, with no space";
    } else if (!word.starts_with('-')) {
        return "a value with spaces in it needs quotes";
    }
    return fmt::format("see 'octavo {} --help'", command.get_name());
}

void refuseSurplus(const CLI::App& app) {
    for (const CLI::App* command : app.get_subcommands()) {
        for (const std::string& word : command->remaining()) {
            if (word == "--") continue;
            throw config::Error(fmt::format("{} was not expected; {}", config::inQuotes(word),
                                            adviceOnSurplus(*command, word)));
        }
    }
}

}  // namespace

void Command::describe(const std::string& summary, const std::string& footer) {
    app_.description(summary)->footer(footer);
}

void Command::flag(const std::string& names, bool& target, const std::string& help) {
    app_.add_flag(names, target, help);
}

void Command::option(const std::string& names, std::string& target, const std::string& placeholder,
                     const std::string& help) {
    app_.add_option(names, target, help)->type_name(placeholder)->default_str(target);
}

void Command::option(const std::string& names, double& target, config::Range range,
                     const std::string& placeholder, const std::string& help) {
    numberOption(app_, names, target, range, placeholder, help);
}

void Command::option(const std::string& names, int& target, config::Range range,
                     const std::string& placeholder, const std::string& help) {
    numberOption(app_, names, target, range, placeholder, help);
}

void Command::choice(const std::string& names, std::string& target,
                     const std::vector<std::string>& choices, const std::string& help) {
    const auto read = [&target, choices, names](const std::string& text) {
        target = config::lowercase(text);
        if (std::ranges::count(choices, target) > 0) return;
        throw CLI::ValidationError(names, fmt::format("{} is not one of {}", config::inQuotes(text),
                                                      config::join(choices, ", ")));
    };
    app_.add_option_function<std::string>(names, read, help)
        ->type_name(config::join(choices, "|"))
        ->default_str(target);
}

void Command::positional(const std::string& name, std::string& target, const std::string& help,
                         bool required) {
    app_.add_option(name, target, help)->type_name("")->required(required);
}

void Command::positionals(const std::string& name, std::vector<std::string>& target,
                          const std::string& help, bool required) {
    app_.add_option(name, target, help)->type_name("")->required(required)->take_all();
}

void Command::configOptions(config::Source& source) {
    app_.add_option_function<std::string>(
            "-c,--config", [&source](const std::string& file) { source.file = file; },
            "The config file")
        ->type_name("FILE");
    app_.add_option("--set", source.overrides, "Set one key over the config; may be repeated")
        ->type_name("KEY=VALUE")
        ->allow_extra_args(false)
        ->take_all();
}

void Command::jsonFlag(bool& target) {
    flag("--json", target, "Print JSON");
}

int runCommandLine(int count, char** arguments) {
    CLI::App app("A real-time equalizer daemon.", "octavo");
    app.set_version_flag("--version", fmt::format("octavo {}", commands::kVersion));
    app.footer("Run 'octavo COMMAND --help' for a command's options.");
    app.require_subcommand(1);
    // The last of a repeated option wins, so that a wrapper's defaults can be overridden.
    app.option_defaults()->take_last();
    std::list<Command> all;
    for (const auto& row : commands::kAll) {
        CLI::App* subcommand = app.add_subcommand(row.name);
        subcommand->group("Commands");
        row.define(all.emplace_back(*subcommand));
    }
    if (count == 1) {
        fmt::print(stderr, "{}", app.help());
        return kBadInput;
    }
    std::vector<std::string> words = wordsOf(count, arguments);
    refuseUnknownCommand(words[0]);
    // CLI11 takes them from the back.
    std::ranges::reverse(words);
    try {
        app.parse(words);
    } catch (const CLI::ExtrasError& error) {
        refuseSurplus(app);
        app.exit(error);
        return kBadInput;
    } catch (const CLI::ParseError& error) {
        return app.exit(error) == 0 ? 0 : kBadInput;
    }
    return std::ranges::find_if(all, &Command::chosen)->run();
}

bool Command::chosen() const {
    return app_.parsed();
}

}  // namespace octavo::cli
