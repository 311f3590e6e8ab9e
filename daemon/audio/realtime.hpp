#pragma once

#include <pthread.h>

namespace octavo::audio {

/// The thread's real-time priority, or 0 if it has none.
int priorityOf(pthread_t thread);

/// Asks for SCHED_FIFO at `priority`, or at the most that is permitted.
void raisePriority(pthread_t thread, int priority);

/// Keeps the process out of swap, and says whether that holds for memory yet to be allocated.
/// Untouched pages stay unused, and no later allocation can fail because of it.
bool lockMemory();

}  // namespace octavo::audio
