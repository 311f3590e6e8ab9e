#include <doctest/doctest.h>
#include <sched.h>

#include <ctime>
#include <thread>

#include "daemon/audio/realtime.hpp"

namespace octavo::audio {
namespace {

bool isRealTime() {
    return sched_getscheduler(0) == SCHED_FIFO;
}

TEST_CASE("a driver's thread that spins loses its priority until its next callback") {
    demoteSpinningThreads();
    std::jthread([] {
        raisePriority(pthread_self(), 1);
        if (!isRealTime()) {
            MESSAGE("skipped: this user gets no real-time priority");
            return;
        }
        noteCallback();
        const std::clock_t patience = std::clock() + 2 * CLOCKS_PER_SEC;
        while (isRealTime() && std::clock() < patience) {
        }
        CHECK_FALSE(isRealTime());
        noteCallback();
        CHECK(isRealTime());
    }).join();
}

}  // namespace
}  // namespace octavo::audio
