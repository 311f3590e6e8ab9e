#include "daemon/dsp/bessel.hpp"

#include <doctest/doctest.h>

#include <array>
#include <cmath>

#include "daemon/dsp/delay.hpp"

namespace octavo::dsp {
namespace {

TEST_CASE("the Bessel function agrees with the standard library's") {
    for (const double x : {0.0, 0.1, 1.0, 5.5, 12.0, 30.0}) {
        CHECK(besselI0(x) == doctest::Approx(std::cyl_bessel_i(0.0, x)).epsilon(1e-12));
    }
}

TEST_CASE("designing a fractional delay writes no global that other threads share") {
    signgam = 0;
    const Delay delay(std::array{100.5});
    CHECK(signgam == 0);
}

}  // namespace
}  // namespace octavo::dsp
