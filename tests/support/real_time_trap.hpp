#pragma once

#include <dlfcn.h>
#include <pthread.h>

#include <atomic>
#include <cerrno>
#include <cstddef>
#include <cstdlib>

/// Counts what an audio thread must not do. Only one file of a test program may include this.
namespace octavo::test {

struct Offences {
    std::size_t allocations = 0;
    std::size_t frees = 0;
    std::size_t locks = 0;
};

/// Set while this thread is the audio thread.
inline thread_local Offences* trap = nullptr;

inline void noteOffence(std::size_t Offences::*kind) {
    if (trap != nullptr) ++(trap->*kind);
}

}  // namespace octavo::test

// These stand in front of the C library's own, for every library in the program.
// NOLINTBEGIN
using octavo::test::noteOffence;
using octavo::test::Offences;

extern "C" {
#ifdef OCTAVO_SANITIZED
// A sanitizer has its own allocator, which calls these two.
void __sanitizer_malloc_hook(const volatile void*, std::size_t) {
    noteOffence(&Offences::allocations);
}
void __sanitizer_free_hook(const volatile void*) {
    noteOffence(&Offences::frees);
}
#else
void* __libc_malloc(std::size_t);
void* __libc_calloc(std::size_t, std::size_t);
void* __libc_realloc(void*, std::size_t);
void* __libc_memalign(std::size_t, std::size_t);
void __libc_free(void*);

void* malloc(std::size_t size) noexcept {
    noteOffence(&Offences::allocations);
    return __libc_malloc(size);
}
void* calloc(std::size_t count, std::size_t size) noexcept {
    noteOffence(&Offences::allocations);
    return __libc_calloc(count, size);
}
void* realloc(void* old, std::size_t size) noexcept {
    noteOffence(&Offences::allocations);
    return __libc_realloc(old, size);
}
void* aligned_alloc(std::size_t alignment, std::size_t size) noexcept {
    noteOffence(&Offences::allocations);
    return __libc_memalign(alignment, size);
}
int posix_memalign(void** result, std::size_t alignment, std::size_t size) noexcept {
    *result = aligned_alloc(alignment, size);
    return *result != nullptr ? 0 : ENOMEM;
}
void free(void* memory) noexcept {
    if (memory != nullptr) noteOffence(&Offences::frees);
    __libc_free(memory);
}
#endif
int pthread_mutex_lock(pthread_mutex_t* mutex) noexcept {
    static std::atomic<void*> next = nullptr;
    // ThreadSanitizer must still learn of every lock.
    if (next == nullptr) next = dlsym(RTLD_DEFAULT, "__interceptor_pthread_mutex_lock");
    if (next == nullptr) next = dlsym(RTLD_NEXT, "pthread_mutex_lock");
    noteOffence(&Offences::locks);
    return reinterpret_cast<int (*)(pthread_mutex_t*)>(next.load())(mutex);
}
}
// NOLINTEND
