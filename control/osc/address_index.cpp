#include "control/osc/address_index.hpp"

#include <fmt/core.h>

#include <unordered_map>

#include "control/osc/address_space.hpp"

namespace octavo::control {

void Budget::spend(std::size_t steps) {
    constexpr std::size_t kSteps = 1'000'000;
    spent_ += steps;
    if (spent_ <= kSteps) return;
    throw std::invalid_argument(fmt::format(
        "the patterns of one packet may take at most {} steps; send fewer or simpler ones",
        kSteps));
}

std::vector<const std::string*> AddressIndex::find(const Pattern& pattern, Budget& budget) const {
    std::vector<const std::string*> found;
    if (pattern.depth() >= byDepth_.size()) return found;
    const auto& entries = byDepth_[pattern.depth()];
    budget.spend(entries.size() * pattern.depth());

    // Addresses share most of their parts, so each is tried only once.
    std::vector<std::optional<bool>> verdicts(names_.size() * pattern.depth());
    const auto fits = [&](std::size_t part, std::size_t name) {
        std::optional<bool>& verdict = verdicts[part * names_.size() + name];
        if (!verdict) {
            budget.spend(pattern.cost(part, names_[name]));
            verdict = pattern.partMatches(part, names_[name]);
        }
        return *verdict;
    };
    for (const Entry& entry : entries) {
        std::size_t part = 0;
        while (part < pattern.depth() && fits(part, entry.parts[part])) ++part;
        if (part == pattern.depth()) found.push_back(&entry.address);
    }
    return found;
}

void AddressIndex::update() {
    std::vector<std::string> shape = sectionsThatVary(equalizer_.settings());
    shape.push_back(std::to_string(equalizer_.presets().size()));
    if (shape == shape_) return;
    shape_ = std::move(shape);

    names_.clear();
    byDepth_.clear();
    std::unordered_map<std::string_view, std::size_t> places;
    const std::vector<std::string> addresses = readableAddresses(equalizer_);
    for (const std::string& address : addresses) {
        Entry entry{address, {}};
        for (const std::string_view name : partsOf(address)) {
            const auto [place, isNew] = places.try_emplace(name, names_.size());
            if (isNew) names_.emplace_back(name);
            entry.parts.push_back(place->second);
        }
        if (byDepth_.size() <= entry.parts.size()) byDepth_.resize(entry.parts.size() + 1);
        byDepth_[entry.parts.size()].push_back(std::move(entry));
    }
}

}  // namespace octavo::control
