#include <fmt/core.h>

#include <cstdio>
#include <exception>
#include <functional>
#include <map>
#include <string_view>

#include "tests/bench/benchmarks.hpp"

int main(int argc, char** argv) try {
    using namespace octavo::bench;
    const std::map<std::string_view, std::function<void()>> benchmarks{
        {"zita", againstZita},
        {"evenness", evenness},
        {"growth", growth},
        {"preparation", preparation},
        {"many", manyChannels},
        {"bank", bank},
        {"silence", [&] { silence(argc > 2 ? argv[2] : ""); }},
    };
    if (argc < 2 || !benchmarks.contains(argv[1])) {
        fmt::print(stderr, "Prints raw figures for tests/bench/run. Name one benchmark:\n");
        for (const auto& [name, run] : benchmarks) fmt::print(stderr, "  {}\n", name);
        return 2;
    }
    benchmarks.at(argv[1])();
    return 0;
} catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 1;
}
