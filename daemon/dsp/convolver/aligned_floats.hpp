#pragma once

#include <algorithm>
#include <cstddef>
#include <memory>
#include <new>

namespace octavo::dsp {

/// A cache line, which also suits the widest vectors.
inline constexpr std::size_t kAlignment = 64;

/// Floats that start on a cache line, zeroed at first.
class AlignedFloats {
public:
    AlignedFloats() = default;
    explicit AlignedFloats(std::size_t size)
        : floats_(static_cast<float*>(
              ::operator new (size * sizeof(float), std::align_val_t{kAlignment}))) {
        std::fill_n(floats_.get(), size, 0.0F);
    }

    float* at(std::size_t index) noexcept { return floats_.get() + index; }
    const float* at(std::size_t index) const noexcept { return floats_.get() + index; }

private:
    struct Free {
        void operator()(float* floats) const noexcept {
            ::operator delete (floats, std::align_val_t{kAlignment});
        }
    };
    std::unique_ptr<float, Free> floats_;
};

}  // namespace octavo::dsp
