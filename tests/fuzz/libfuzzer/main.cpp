// libFuzzer's entry points. tests/fuzz/run passes the target and the time in the environment.

#include <fmt/core.h>

#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <ctime>
#include <fstream>

#include "tests/fuzz/oracles.hpp"
#include "tests/fuzz/target.hpp"

namespace {

using namespace octavo::fuzz;

/// Far more than any input of a few kilobytes needs, even under the sanitizers.
constexpr double kMostSecondsPerInput = 5;

std::string setting(const char* name) {
    const char* value = std::getenv(name);
    require(value != nullptr, "this is started by ./run fuzz", name);
    return value;
}

const Target& chosenTarget() {
    for (const Target* target : kTargets) {
        if (target->name == setting("FUZZ_TARGET")) return *target;
    }
    throw std::runtime_error("there is no target " + setting("FUZZ_TARGET"));
}

/// libFuzzer's own limits count time on the clock, which a busy machine dilutes.
double cpuSeconds() {
    return static_cast<double>(std::clock()) / CLOCKS_PER_SEC;
}

}  // namespace

// NOLINTBEGIN(readability-identifier-naming)
extern "C" int LLVMFuzzerInitialize(int* /*argc*/, char*** /*argv*/) {
    std::ofstream file(setting("FUZZ_DICTIONARY"));
    for (const std::string& word : chosenTarget().dictionary()) {
        file << '"';
        for (const char c : word) file << fmt::format("\\x{:02x}", static_cast<unsigned char>(c));
        file << "\"\n";
    }
    return 0;
}

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    static const Target& target = chosenTarget();
    static const double allowed = std::stod(setting("FUZZ_SECONDS"));
    static std::size_t inputs = 0;
    const double start = cpuSeconds();
    if (start >= allowed) {
        fmt::print("{}: no finding in {} inputs, {:.0f} s of CPU\n", target.name, inputs, start);
        std::fflush(stdout);
        std::_Exit(0);  // libFuzzer takes exit() for a crash
    }
    ++inputs;
    target.run({reinterpret_cast<const char*>(data), size});
    require(cpuSeconds() - start < kMostSecondsPerInput, "a small input is quickly dealt with");
    return 0;
}
// NOLINTEND(readability-identifier-naming)
