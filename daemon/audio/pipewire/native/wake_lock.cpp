#include "daemon/audio/pipewire/native/wake_lock.hpp"

#include "daemon/audio/stream_spec.hpp"

namespace octavo::audio::pipewire {

WakeLock::WakeLock(const Connection& connection)
    : connection_(connection),
      filter_(pw_filter_new(connection.core(), "octavo-wake-lock",
                            pw_properties_new(PW_KEY_NODE_NAME, "octavo-wake-lock", nullptr))) {
    if (!filter_) throw DeviceUnavailable("PipeWire refuses a node");
    static const auto kEvents = [] {
        pw_filter_events events{};
        events.process = [](void* data, spa_io_position*) {
            void* port = static_cast<WakeLock*>(data)->port_;
            if (pw_buffer* heard = pw_filter_dequeue_buffer(port)) {
                pw_filter_queue_buffer(port, heard);
            }
        };
        return events;
    }();
    pw_filter_add_listener(filter_.get(), hook_.get(), &kEvents, this);
    port_ = pw_filter_add_port(filter_.get(), PW_DIRECTION_INPUT, PW_FILTER_PORT_FLAG_NONE, 0,
                               pw_properties_new(PW_KEY_FORMAT_DSP, "32 bit float mono audio",
                                                 PW_KEY_PORT_NAME, "input", nullptr),
                               nullptr, 0);
    if (port_ == nullptr ||
        pw_filter_connect(filter_.get(), PW_FILTER_FLAG_RT_PROCESS, nullptr, 0) < 0) {
        throw DeviceUnavailable("PipeWire refuses a node");
    }
}

WakeLock::~WakeLock() {
    // This waits for the audio thread, which removing the hook does not.
    pw_filter_disconnect(filter_.get());
}

void WakeLock::hold(bool wanted) {
    const Graph& graph = connection_.graph();
    const Node* sink = graph.sinkNamed(kOwnSink);
    const Id self = pw_filter_get_node_id(filter_.get());
    const auto channels = sink == nullptr ? std::vector<std::string>() : graph.channelsOf(sink->id);
    // The link comes and goes, since pw_filter_set_active() does nothing in PipeWire 0.3.65.
    if (!wanted || channels.empty() || !graph.nodes.contains(self)) return link_.reset();
    if (!link_) linkFrom(sink->id, channels.front());
}

void WakeLock::linkFrom(Id sink, const std::string& channel) {
    const Owned<pw_properties, pw_properties_free> ends(pw_properties_new(
        PW_KEY_LINK_OUTPUT_NODE, std::to_string(sink).c_str(), PW_KEY_LINK_OUTPUT_PORT,
        ("monitor_" + channel).c_str(), PW_KEY_LINK_INPUT_NODE,
        std::to_string(pw_filter_get_node_id(filter_.get())).c_str(), PW_KEY_LINK_INPUT_PORT,
        "input", nullptr));
    if (!ends) return;
    link_.reset(pw_core_create_object(connection_.core(), "link-factory", PW_TYPE_INTERFACE_Link,
                                      PW_VERSION_LINK, &ends->dict, 0));
}

}  // namespace octavo::audio::pipewire
