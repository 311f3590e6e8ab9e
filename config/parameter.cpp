#include "config/parameter.hpp"

#include <algorithm>
#include <unordered_map>

#include "config/key.hpp"
#include "config/text.hpp"
#include "config/value.hpp"

namespace octavo::config {
namespace {

/// Every lookup of a setting comes here, so it builds no text.
const Parameter* rowOf(std::string_view kind, bool takesName, std::string_view field) {
    struct Row {
        std::string_view field;
        bool takesName;
        const Parameter* parameter;
    };
    static const auto byKind = [] {
        std::unordered_map<std::string_view, std::vector<Row>> rows;
        for (const Parameter& row : parameters()) {
            rows[kindOf(row.pattern)].push_back(
                {fieldOf(row.pattern), !nameOf(sectionOf(row.pattern)).empty(), &row});
        }
        return rows;
    }();
    const auto rows = byKind.find(kind);
    if (rows == byKind.end()) return nullptr;
    const auto found = std::ranges::find_if(rows->second, [&](const Row& row) {
        return row.field == field && row.takesName == takesName;
    });
    return found == rows->second.end() ? nullptr : found->parameter;
}

Value parseDefault(const Parameter& parameter) {
    if (!parameter.fallback.empty()) return parseValue(parameter, parameter.fallback);
    if (parameter.type == Type::Text || parameter.type == Type::Path) return std::string();
    return std::vector<double>();
}

}  // namespace

const Parameter* findParameter(std::string_view key) {
    const std::string_view section = sectionOf(key);
    const std::string_view kind = kindOf(key);
    if (section == kind) return rowOf(kind, false, fieldOf(key));
    const bool isNamedWell =
        isNumberedKind(kind) ? numberOf(section) > 0 : isValidName(nameOf(section));
    return isNamedWell ? rowOf(kind, true, fieldOf(key)) : nullptr;
}

const Value& defaultOf(const Parameter& parameter) {
    static const auto defaults = [] {
        std::vector<Value> values;
        for (const Parameter& row : parameters()) values.push_back(parseDefault(row));
        return values;
    }();
    return defaults[static_cast<std::size_t>(&parameter - parameters().data())];
}

std::vector<std::string> choicesOf(const Parameter& parameter) {
    const auto words = split(parameter.choices);
    return {words.begin(), words.end()};
}

std::string_view symbolOf(Unit unit) {
    constexpr std::string_view kSymbols[] = {"", "dB", "Hz", "ms"};
    return kSymbols[static_cast<std::size_t>(unit)];
}

}  // namespace octavo::config
