#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <vector>

#include "daemon/dsp/block.hpp"
#include "daemon/dsp/filter/spec.hpp"

namespace octavo::dsp {

struct CascadeFilter {
    FilterSpec spec;
    Structure structure = Structure::Svf;
    /// Counted from 0.
    std::vector<std::size_t> channels;
};

/// Recursive filters in series, each on its own choice of channels, with no delay. Filters that are
/// disabled or at 0 dB leave the samples untouched. Built on any thread, then used by one.
class FilterCascade {
public:
    /// Starts settled on the given specs. Throws std::invalid_argument if one has a fault.
    FilterCascade(double rate, std::size_t channels, std::span<const CascadeFilter> filters);
    FilterCascade(FilterCascade&&) noexcept;
    FilterCascade& operator=(FilterCascade&&) noexcept;
    ~FilterCascade();

    /// Moves a filter to `spec` without a click. Check it with filterFault() first. Real-time safe.
    void retune(std::size_t index, const FilterSpec& spec) noexcept;

    /// Real-time safe.
    void process(Block block) noexcept;

    /// While asleep, silence comes out as silence, and skip() may stand in for process().
    bool asleep() const noexcept;
    void skip(std::size_t frames) noexcept;

    /// Whether every filter has arrived at its last spec.
    bool settled() const noexcept;

private:
    class Parts;
    std::unique_ptr<Parts> parts_;
};

}  // namespace octavo::dsp
