#include <doctest/doctest.h>
#include <hwy/targets.h>

TEST_CASE("the kernels that run by default here are NEON's") {
    CHECK(hwy::SupportedAndGeneratedTargets().front() == HWY_NEON);
}
