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
        raisePriority(kThisThread, 1);
        if (!isRealTime()) {
            MESSAGE("skipped: this user gets no real-time priority");
            return;
        }
        noteCallback();
        // ThreadSanitizer holds a signal back until a call that it knows, such as this one.
        for (timespec spent{}; isRealTime() && spent.tv_sec < 2;) {
            clock_gettime(CLOCK_THREAD_CPUTIME_ID, &spent);
        }
        CHECK_FALSE(isRealTime());
        noteCallback();
        CHECK(isRealTime());
    }).join();
}

}  // namespace
}  // namespace octavo::audio
