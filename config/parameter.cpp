#include "config/parameter.hpp"

#include <fmt/core.h>

#include <unordered_map>

#include "config/key.hpp"
#include "config/text.hpp"
#include "config/value.hpp"

namespace octavo::config {
namespace {

const Parameter* withPattern(std::string_view pattern) {
    static const auto index = [] {
        std::unordered_map<std::string_view, const Parameter*> rows;
        for (const Parameter& parameter : parameters()) rows[parameter.pattern] = &parameter;
        return rows;
    }();
    const auto found = index.find(pattern);
    return found == index.end() ? nullptr : found->second;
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
    if (nameOf(section).empty()) return withPattern(key);
    if (isNumberedKind(kind) && numberOf(section) > 0) {
        return withPattern(fmt::format("{}.N.{}", kind, fieldOf(key)));
    }
    if (isNamedKind(kind) && isValidName(nameOf(section))) {
        return withPattern(fmt::format("{}.NAME.{}", kind, fieldOf(key)));
    }
    return nullptr;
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
