#include <fmt/core.h>

#include <algorithm>

#include "config/key.hpp"
#include "config/number.hpp"
#include "config/text.hpp"
#include "control/osc/address_space.hpp"
#include "control/osc/vocabulary.hpp"
#include "daemon/cli/command.hpp"

namespace octavo::cli::commands {
namespace {

using config::Parameter;
using config::Type;
using control::Word;

constexpr std::string_view kIntroduction = R"(# Reference

Every INI key and OSC address. `octavo reference` prints this page from the tables that the daemon
itself reads. [osc.md](osc.md) explains the protocol.

## Settings

`gain = 4` under `[band.3]` is `--set band.3.gain=4` on the command line and `/band/3/gain 4.0` over
OSC. `N` counts from 1, and `NAME` is yours to choose.

The OSC column gives the type of the value (`...` for a list) and the further addresses below it.
Where a fader spans less than the range, or is logarithmic, its span follows `/norm`. A read-only
key changes only by the config and a reload. A private one cannot be read over the network either.
)";

std::string spanOf(config::Range range, config::Unit unit) {
    const std::string_view symbol = config::symbolOf(unit);
    return fmt::format("{} to {}{}{}", config::formatNumber(range.min),
                       config::formatNumber(range.max), symbol.empty() ? "" : " ", symbol);
}

std::string valuesOf(const Parameter& parameter) {
    std::string span = spanOf(parameter.range, parameter.unit);
    switch (parameter.type) {
        case Type::Switch:
            return "`on`, `off`";
        case Type::Choice:
            return '`' + config::join(config::choicesOf(parameter), "`, `") + '`';
        case Type::Text:
            return "text";
        case Type::Path:
            return "a path";
        case Type::Channels:
            return "channel numbers, `all`";
        case Type::Numbers:
            return "a list, each " + span;
        case Type::Points:
            return "Hz:dB pairs, " + span;
        default:
            return parameter.zeroWord.empty() ? span
                                              : fmt::format("{}, `{}`", span, parameter.zeroWord);
    }
}

std::string oscOf(const Parameter& parameter) {
    if (!control::isPublic(parameter.pattern)) return "private";
    const bool isList = parameter.type == Type::Numbers || parameter.type == Type::Points;
    std::string text = fmt::format("`{}` `{}{}`", control::addressOf(parameter.pattern),
                                   control::tagOf(parameter), isList ? "..." : "");
    if (!parameter.live) return text + ", read-only";
    if (std::ranges::count(control::facesOf(parameter), control::Face::Norm) > 0)
        text += ", `/norm`";
    if (parameter.fader.min != parameter.fader.max) {
        text += fmt::format(" ({}{})", spanOf(parameter.fader, parameter.unit),
                            parameter.taper == config::Taper::Log ? ", log" : "");
    }
    return text + ", `/text`";
}

/// Markdown would take a star for emphasis.
std::string cell(std::string_view text) {
    return config::replaceAll(config::replaceAll(std::string(text), "*", "\\*"), "|", "\\|");
}

void printSettings() {
    std::string_view section;
    for (const Parameter& parameter : config::parameters()) {
        if (config::sectionOf(parameter.pattern) != section) {
            section = config::sectionOf(parameter.pattern);
            fmt::print("\n### [{}]\n\n| Key | Values | Default | OSC | Meaning |\n", section);
            fmt::print("|---|---|---|---|---|\n");
        }
        fmt::print("| `{}` | {} | {} | {} | {} |\n", config::fieldOf(parameter.pattern),
                   valuesOf(parameter),
                   parameter.fallback.empty() ? "" : fmt::format("`{}`", parameter.fallback),
                   oscOf(parameter), cell(parameter.help));
    }
}

void printWords(Word::Kind kind, std::string_view title, std::string_view remark) {
    fmt::print("\n## {}\n\n{}\n\n| Address | Arguments | Meaning |\n|---|---|---|\n", title,
               remark);
    for (const Word& word : control::vocabulary()) {
        if (word.kind != kind) continue;
        std::string arguments = word.types.empty() ? "" : fmt::format("`{}`", word.types);
        if (word.unit != config::Unit::None) arguments += ", " + std::string(symbolOf(word.unit));
        fmt::print("| `{}` | {} | {} |\n", word.address, arguments, cell(word.help));
    }
}

int printReference() {
    fmt::print("{}", kIntroduction);
    printSettings();
    printWords(Word::Kind::Action, "Actions", "Arguments in brackets may be left out.");
    printWords(Word::Kind::Reading, "Status and presets", "These are read-only.");
    printWords(Word::Kind::Meter, "Meters",
               "Weighted levels have one argument for each output, and spectra one for each band.");
    printWords(Word::Kind::Notice, "Notices", "The daemon sends these, and never answers one.");
    return 0;
}

}  // namespace

void reference(Command& command) {
    command.describe("Print every INI key and OSC address, as Markdown");
    command.action(printReference);
}

}  // namespace octavo::cli::commands
