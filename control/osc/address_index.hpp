#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "control/equalizer.hpp"
#include "control/osc/pattern.hpp"

namespace octavo::control {

/// The work that the patterns of one packet may cause, so that none holds up the control thread.
class Budget {
public:
    /// Throws std::invalid_argument, with the limit, when it is used up.
    void spend(std::size_t steps);

private:
    std::size_t spent_ = 0;
};

/// Finds the readable addresses that a pattern matches. Control thread only.
class AddressIndex {
public:
    explicit AddressIndex(Equalizer& equalizer) : equalizer_(equalizer) { update(); }

    /// Follows the equalizer. Cheap unless addresses have come or gone.
    void update();

    /// The result is good until the next update().
    std::vector<const std::string*> find(const Pattern& pattern, Budget& budget) const;

private:
    struct Entry {
        std::string address;
        std::vector<std::size_t> parts;  ///< places in names_
    };

    Equalizer& equalizer_;
    std::vector<std::string> shape_;  ///< all that decides which addresses there are
    std::vector<std::string> names_;
    std::vector<std::vector<Entry>> byDepth_;
};

}  // namespace octavo::control
