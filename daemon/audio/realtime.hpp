#pragma once

#include <pthread.h>

namespace octavo::audio {

/// The thread's real-time priority, or 0 if it has none.
int priorityOf(pthread_t thread);

/// Asks for SCHED_FIFO at `priority`, or at the most that is permitted.
void raisePriority(pthread_t thread, int priority);

/// Gives the calling thread the lowest real-time priority, unless that would rival the audio
/// thread.
void raiseBelow(int audioPriority);

/// On a card that is unplugged or suspended, PortAudio's thread spins, and at real-time priority
/// that would stop a machine with one core. From now on, a thread that has called noteCallback()
/// and then runs for 0.2 s without sleeping loses its priority until it calls that again.
void demoteSpinningThreads();

/// Audio thread, real-time safe.
void noteCallback() noexcept;

/// Keeps the process out of swap, and says whether that holds for memory yet to be allocated.
/// Untouched pages stay unused, and no later allocation can fail because of it.
bool lockMemory();

}  // namespace octavo::audio
