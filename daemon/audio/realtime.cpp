#include "daemon/audio/realtime.hpp"

#include <link.h>
#include <sched.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#include <cstddef>
#include <span>

namespace octavo::audio {
namespace {

/// A privileged process may pass the limit. Trying it is the one test that containers do not fool.
bool mayLockWithoutLimit() {
    rlimit limit{};
    if (getrlimit(RLIMIT_MEMLOCK, &limit) != 0) return false;
    if (limit.rlim_cur == RLIM_INFINITY) return true;
    const auto size =
        static_cast<std::size_t>(limit.rlim_cur) + static_cast<std::size_t>(getpagesize());
    void* trial =
        mmap(nullptr, size, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (trial == MAP_FAILED) return false;
    const bool locked = mlock2(trial, size, MLOCK_ONFAULT) == 0;
    munmap(trial, size);
    return locked;
}

/// Reads all of the program in, so that a stage's first use does not wait for the disk.
void lockOwnCode() {
    dl_iterate_phdr(
        [](dl_phdr_info* program, std::size_t, void*) {
            for (const auto& segment : std::span(program->dlpi_phdr, program->dlpi_phnum)) {
                if (segment.p_type != PT_LOAD || (segment.p_flags & PF_X) == 0) continue;
                // NOLINTNEXTLINE(performance-no-int-to-ptr): the loader gives addresses as numbers
                mlock(reinterpret_cast<void*>(program->dlpi_addr + segment.p_vaddr),
                      segment.p_memsz);
            }
            return 1;  // The program comes first; its libraries are not wanted.
        },
        nullptr);
}

}  // namespace

int priorityOf(pthread_t thread) {
    int policy = 0;
    sched_param parameters{};
    return pthread_getschedparam(thread, &policy, &parameters) == 0 ? parameters.sched_priority : 0;
}

void raisePriority(pthread_t thread, int priority) {
    sched_param parameters{};
    parameters.sched_priority = priority;
    if (pthread_setschedparam(thread, SCHED_FIFO, &parameters) == 0) return;
    rlimit limit{};
    if (getrlimit(RLIMIT_RTPRIO, &limit) != 0 || limit.rlim_cur >= static_cast<rlim_t>(priority))
        return;
    parameters.sched_priority = static_cast<int>(limit.rlim_cur);
    pthread_setschedparam(thread, SCHED_FIFO, &parameters);
}

bool lockMemory() {
    // Under a limit, MCL_FUTURE would turn the allocation that passes it into a failure.
    const bool unlimited = mayLockWithoutLimit();
    const bool locked = mlockall(MCL_CURRENT | MCL_ONFAULT | (unlimited ? MCL_FUTURE : 0)) == 0;
    lockOwnCode();
    return locked && unlimited;
}

}  // namespace octavo::audio
