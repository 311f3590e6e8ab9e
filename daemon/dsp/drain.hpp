#pragma once

#include <algorithm>
#include <cstddef>

namespace octavo::dsp {

/// Tells when something that keeps the last `length` frames of its input holds only zeros, as it
/// does at first. Real-time safe.
class Drain {
public:
    explicit Drain(std::size_t length = 0) noexcept : length_(length) {}

    void feed(std::size_t frames, bool silent) noexcept {
        left_ = silent ? left_ - std::min(left_, frames) : length_;
    }

    bool empty() const noexcept { return left_ == 0; }

private:
    std::size_t length_;
    std::size_t left_ = 0;
};

}  // namespace octavo::dsp
