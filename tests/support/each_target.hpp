#pragma once

#include <doctest/doctest.h>
#include <hwy/targets.h>

#include <string>

namespace octavo::test {

/// Runs `body` once on every vector instruction set that this machine supports.
template <typename Body>
void onEachTarget(Body body) {
    for (const auto target : hwy::SupportedAndGeneratedTargets()) {
        INFO("vector target ", std::string(hwy::TargetName(target)));
        hwy::SetSupportedTargetsForTest(target);
        body();
    }
    hwy::SetSupportedTargetsForTest(0);
}

}  // namespace octavo::test
