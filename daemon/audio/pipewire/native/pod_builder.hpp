#pragma once

#include <spa/pod/builder.h>

#include <array>
#include <cstdint>

namespace octavo::audio::pipewire {

/// Room to build one parameter in.
class PodBuilder {
public:
    PodBuilder() { spa_pod_builder_init(&builder_, bytes_.data(), sizeof bytes_); }
    spa_pod_builder* get() noexcept { return &builder_; }

private:
    std::array<std::uint64_t, 256> bytes_{};
    spa_pod_builder builder_{};
};

}  // namespace octavo::audio::pipewire
