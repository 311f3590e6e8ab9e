#pragma once

#include <cstdint>

#if defined(__SSE__)
#include <xmmintrin.h>
#endif

namespace octavo::dsp {

/// Makes this thread treat denormal numbers as zero while it lives. A decaying tail would otherwise
/// cost a hundred times more than loud music.
class FlushDenormals {
public:
    FlushDenormals() noexcept : saved_(mode()) { setMode(saved_ | kFlush); }
    ~FlushDenormals() { setMode(saved_); }
    FlushDenormals(const FlushDenormals&) = delete;
    FlushDenormals& operator=(const FlushDenormals&) = delete;

private:
#if defined(__SSE__)
    using Mode = unsigned;
    static constexpr Mode kFlush = 0x8040;  // MXCSR: flush to zero, denormals are zero
    static Mode mode() noexcept {
        return _mm_getcsr();
    }
    static void setMode(Mode bits) noexcept {
        _mm_setcsr(bits);
    }
#elif defined(__aarch64__)
    using Mode = std::uint64_t;
    static constexpr Mode kFlush = 1U << 24;  // FPCR.FZ
    static Mode mode() noexcept {
        Mode bits = 0;
        asm volatile("mrs %0, fpcr" : "=r"(bits));
        return bits;
    }
    static void setMode(Mode bits) noexcept {
        asm volatile("msr fpcr, %0" : : "r"(bits) : "memory");
    }
#elif defined(__arm__) && defined(__ARM_FP)
    using Mode = std::uint32_t;
    static constexpr Mode kFlush = 1U << 24;  // FPSCR.FZ
    static Mode mode() noexcept {
        Mode bits = 0;
        asm volatile("vmrs %0, fpscr" : "=r"(bits));
        return bits;
    }
    static void setMode(Mode bits) noexcept {
        asm volatile("vmsr fpscr, %0" : : "r"(bits) : "memory");
    }
#else
    using Mode = unsigned;
    static constexpr Mode kFlush = 0;
    static Mode mode() noexcept {
        return 0;
    }
    static void setMode(Mode /*bits*/) noexcept {}
#endif

    Mode saved_;
};

}  // namespace octavo::dsp
