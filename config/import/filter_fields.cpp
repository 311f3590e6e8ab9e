#include "config/import/filter_fields.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <stdexcept>
#include <vector>

#include "config/import/notation.hpp"
#include "config/text.hpp"

namespace octavo::config {
namespace {

constexpr std::string_view kFields = "fc gain q oct bw bw/60 fp qp slope order coefficients";
constexpr std::string_view kUnits = "hz khz db db/oct db/octave";

/// Cuts at spaces, and between a field and a number that touches it.
std::vector<std::string> wordsOf(std::string_view body) {
    std::string text = lowercase(body);
    // For the DSP1124P, REW adds the knob's position in brackets after the frequency.
    const std::size_t open = text.find('(');
    if (const std::size_t close = text.find(')', open); close != std::string::npos) {
        text.replace(open, close - open + 1, " ");
    }
    std::vector<std::string> words;
    const std::string mended = replaceAll(text, "h z", "hz");
    for (std::string_view word : split(mended, " \t=:;")) {
        if (word.size() > 1 && word.ends_with(',')) word.remove_suffix(1);
        const std::size_t number = word.find_first_of("0123456789+-.,");
        if (number != std::string_view::npos && isAnyOf(word.substr(0, number), kFields)) {
            words.emplace_back(word.substr(0, number));
            word.remove_prefix(number);
        }
        if (word == "oct" && !words.empty() && words.back() == "bw") words.pop_back();
        words.emplace_back(word);
    }
    return words;
}

/// Fields that are not known are passed over, but these words would change the filter.
bool describesCrossover(std::string_view word) {
    return word.find("db/oct") != std::string_view::npos ||
           isAnyOf(word.substr(0, word.find_first_of("0123456789")),
                   "bu be lr l-r butterworth bessel linkwitz-riley");
}

}  // namespace

const std::string& FilterFields::text(std::string_view field) const {
    const auto found = values.find(field);
    if (found != values.end()) return found->second;
    std::string name(field);
    name[0] = static_cast<char>(name[0] - 'a' + 'A');
    throw std::invalid_argument(fmt::format("this filter needs its {}", name));
}

FilterFields fieldsOf(std::string_view body) {
    const auto words = wordsOf(body);
    FilterFields fields;
    if (words.empty() || words[0] == "off") return fields;
    if (words[0] != "on") throw std::invalid_argument("a filter must begin with ON or OFF");
    fields.on = true;

    const auto isNumberAt = [&](std::size_t i) {
        return i < words.size() && startsNumber(words[i]);
    };
    std::size_t next = 1;
    const auto takeValue = [&](const std::string& field) {
        std::vector<std::string> parts;
        while (isNumberAt(next)) parts.push_back(words[next++]);
        if (parts.empty())
            throw std::invalid_argument(inQuotes(field) + " needs a number after it");
        if (next < words.size() && isAnyOf(words[next], kUnits)) parts.push_back(words[next++]);
        if (!fields.values.emplace(field, join(parts, " ")).second) {
            throw std::invalid_argument(inQuotes(field) + " comes twice; write one filter a line");
        }
    };

    // The Q of `LS Q Fc ...` belongs to the type.
    while (next < words.size() && !isNumberAt(next) &&
           (!isAnyOf(words[next], kFields) || (words[next] == "q" && !isNumberAt(next + 1)))) {
        fields.type += words[next++];
    }
    std::erase_if(fields.type, [](char c) { return c == '-' || c == '_'; });
    if (fields.type == "none") return {};
    if (isNumberAt(next)) takeValue("slope");
    while (next < words.size()) {
        const std::string& word = words[next++];
        if (isAnyOf(word, kFields)) {
            takeValue(word);
        } else if (word == "shape") {
            fields.values[word] = next < words.size() ? words[next++] : "";
        } else if (describesCrossover(word)) {
            throw std::invalid_argument(
                inQuotes(word) +
                " is out of place; write as in 'HP Fc 80 Hz Shape L-R Slope 24 dB/oct'");
        }
    }
    return fields;
}

std::string filterLineOfRow(std::string_view header, std::string_view row) {
    static constexpr std::pair<std::string_view, std::string_view> kColumns[] = {
        {"frequency(hz)", "fc"}, {"gain(db)", "gain"}, {"q", "q"}};
    const std::string lowerHeader = replaceAll(lowercase(header), " (", "(");
    const std::string lowerRow = lowercase(row);
    const bool isCsv = header.find(',') != std::string_view::npos;
    const std::string_view separators = isCsv ? "," : " \t;";
    const auto titles = split(lowerHeader, separators);
    const auto cells = split(lowerRow, separators);
    if (cells.size() > 1 && trim(cells[1]) == "false") return "off";

    const auto typeColumn =
        static_cast<std::size_t>(std::ranges::find(titles, "type") - titles.begin());
    if (typeColumn >= titles.size()) {
        throw std::invalid_argument("this row needs the table's heading, 'Number Enabled ...'");
    }
    if (typeColumn >= cells.size()) throw std::invalid_argument("this row has no type");
    const std::string type(trim(cells[typeColumn]));
    std::string line = "on " + replaceAll(type, "_", " ");
    // Empty cells vanish when tabs become spaces, so the type must say whether there is a gain.
    const bool hasGain = isAnyOf(type.substr(0, 2), "pk pe mo ls hs");
    std::size_t column = typeColumn + 1;
    std::size_t cell = column;
    for (const auto& [title, field] : kColumns) {
        if (cell >= cells.size()) break;
        if (column >= titles.size() || trim(titles[column++]) != title) {
            throw std::invalid_argument(
                "the columns after Type must be Frequency(Hz), Gain(dB) and Q; in REW, choose the "
                "Generic equaliser");
        }
        if (field == "gain" && !hasGain && parseDecimal(cells[cell]) > 0) continue;
        line += fmt::format(" {} {}", field, cells[cell++]);
    }
    return line;
}

}  // namespace octavo::config
