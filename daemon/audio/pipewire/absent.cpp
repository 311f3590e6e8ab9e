#include <stdexcept>

#include "daemon/audio/pipewire/backend.hpp"

namespace octavo::audio::pipewire {
namespace {

class AbsentBackend final : public Backend {
public:
    void offerSink(const StreamSpec&) override { refuse(); }
    void withdrawSink() override {}
    Capabilities ownSink() override { refuse(); }
    FoundDevice findOutput(const Endpoint&) override { refuse(); }
    std::unique_ptr<Driver> open(const FoundDevice*, double) override { refuse(); }

private:
    [[noreturn]] static void refuse() {
        throw std::invalid_argument(
            "this Octavo was built without PipeWire; install libpipewire-0.3-dev and build it "
            "again");
    }
};

}  // namespace

std::unique_ptr<Backend> makeBackend() {
    return std::make_unique<AbsentBackend>();
}

std::vector<FoundDevice> listSinks() {
    return {};
}

std::optional<int> guardVolumeIfAsked(const char*) {
    return std::nullopt;
}

}  // namespace octavo::audio::pipewire
