#include "control/net/announcer.hpp"

#include <avahi-client/client.h>
#include <avahi-client/publish.h>
#include <avahi-common/alternative.h>
#include <avahi-common/error.h>
#include <avahi-common/malloc.h>
#include <avahi-common/simple-watch.h>
#include <ifaddrs.h>
#include <net/if.h>
#include <poll.h>
#include <spdlog/spdlog.h>
#include <sys/eventfd.h>

#include <csignal>
#include <cstring>
#include <mutex>
#include <thread>
#include <utility>
#include "control/shortened.hpp"

namespace octavo::control {
namespace {

constexpr int kRetryMs = 10'000;
constexpr int kMostRenames = 100;

/// A service that is bound to one address is announced only where that can be reached.
AvahiIfIndex interfaceOf(const config::IpAddress& address) {
    ifaddrs* all = nullptr;
    if (address.isWildcard() || getifaddrs(&all) != 0) return AVAHI_IF_UNSPEC;
    const std::unique_ptr<ifaddrs, decltype(&freeifaddrs)> owner(all, freeifaddrs);
    for (const ifaddrs* one = all; one != nullptr; one = one->ifa_next) {
        const int family = one->ifa_addr == nullptr ? AF_UNSPEC : one->ifa_addr->sa_family;
        if (family != AF_INET && family != AF_INET6) continue;
        SocketAddress own;
        std::memcpy(own.get(), one->ifa_addr,
                    family == AF_INET ? sizeof(sockaddr_in) : sizeof(sockaddr_in6));
        const unsigned index =
            own.endpoint().address == address ? if_nametoindex(one->ifa_name) : 0;
        if (index != 0) return static_cast<AvahiIfIndex>(index);
    }
    return AVAHI_IF_UNSPEC;
}

AvahiProtocol protocolOf(const config::IpAddress& address) {
    if (address.isV4()) return AVAHI_PROTO_INET;
    return address.isWildcard() ? AVAHI_PROTO_UNSPEC : AVAHI_PROTO_INET6;
}

}  // namespace

struct Announcer::Shared {
    config::Descriptor changed{eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK)};
    std::mutex mutex;  ///< guards the rest, and is never held across a call to Avahi
    std::vector<Service> services;
    bool ended = false;
};

/// The Avahi thread.
class Announcer::Worker {
public:
    explicit Worker(std::shared_ptr<Shared> shared) : shared_(std::move(shared)) {}

    void run() {
        while (takeOrders()) {
            if (!services_.empty() && serve()) continue;
            pollfd changed{shared_->changed.get(), POLLIN, 0};
            poll(&changed, 1, services_.empty() ? -1 : kRetryMs);
        }
    }

private:
    /// False when the announcer has gone.
    bool takeOrders() {
        eventfd_t count = 0;
        eventfd_read(shared_->changed.get(), &count);
        const std::lock_guard lock(shared_->mutex);
        services_ = shared_->services;
        return !shared_->ended;
    }

    /// Says nothing twice, and nothing once the process may be ending.
    void tell(const std::string& line) {
        const std::lock_guard lock(shared_->mutex);
        if (!shared_->ended && line != std::exchange(lastLine_, line)) spdlog::info(line);
    }

    /// Announces until the orders change or Avahi fails. False if trying again at once is futile.
    bool serve() {
        const std::unique_ptr<AvahiSimplePoll, decltype(&avahi_simple_poll_free)> loop(
            avahi_simple_poll_new(), avahi_simple_poll_free);
        if (!loop) return false;
        loop_ = loop.get();
        group_ = nullptr;
        retryAtOnce_ = false;
        const AvahiPoll* api = avahi_simple_poll_get(loop_);
        api->watch_new(api, shared_->changed.get(), AVAHI_WATCH_IN, onOrders, this);
        int error = 0;
        const std::unique_ptr<AvahiClient, decltype(&avahi_client_free)> client(
            avahi_client_new(api, AVAHI_CLIENT_NO_FAIL, onClient, this, &error), avahi_client_free);
        if (!client) {
            tellMissing();
            return false;
        }
        avahi_simple_poll_loop(loop_);
        return retryAtOnce_;
    }

    void tellMissing() {
        tell("Avahi is not running, so clients will need this machine's address");
    }

    void fail(AvahiClient* client) {
        const int error = avahi_client_errno(client);
        retryAtOnce_ = error == AVAHI_ERR_DISCONNECTED;
        if (!retryAtOnce_)
            tell(fmt::format("not announced by Zeroconf: {}", avahi_strerror(error)));
        avahi_simple_poll_quit(loop_);
    }

    void rename() {
        char* other = avahi_alternative_service_name(name_.c_str());
        if (other != nullptr) name_ = other;
        avahi_free(other);
    }

    int addServices() {
        avahi_entry_group_reset(group_);
        for (const auto& [type, endpoint] : services_) {
            const int error = avahi_entry_group_add_service_strlst(
                group_, interfaceOf(endpoint.address), protocolOf(endpoint.address), {},
                name_.c_str(), type.c_str(), nullptr, nullptr, endpoint.port, nullptr);
            if (error != AVAHI_OK) return error;
        }
        return avahi_entry_group_commit(group_);
    }

    void publish(AvahiClient* client) {
        if (group_ == nullptr) group_ = avahi_entry_group_new(client, onGroup, this);
        int error = group_ == nullptr ? AVAHI_ERR_FAILURE : addServices();
        for (int tries = 0; error == AVAHI_ERR_COLLISION && tries < kMostRenames; ++tries) {
            rename();
            error = addServices();
        }
        if (error != AVAHI_OK) fail(client);
    }

    static void onOrders(AvahiWatch*, int, AvahiWatchEvent, void* worker) {
        auto& self = *static_cast<Worker*>(worker);
        self.retryAtOnce_ = true;
        avahi_simple_poll_quit(self.loop_);
    }

    static void onClient(AvahiClient* client, AvahiClientState state, void* worker) {
        auto& self = *static_cast<Worker*>(worker);
        if (state == AVAHI_CLIENT_S_RUNNING) {
            const char* host = avahi_client_get_host_name(client);
            // A label has 63 bytes, and a number may have to follow.
            self.name_ = shortened(fmt::format("Octavo on {}", host != nullptr ? host : "?"), 56);
            self.publish(client);
        } else if (state == AVAHI_CLIENT_FAILURE) {
            self.fail(client);
        } else if (state == AVAHI_CLIENT_CONNECTING) {
            self.tellMissing();
        } else if (self.group_ != nullptr) {
            avahi_entry_group_reset(self.group_);  // the host is changing its name
        }
    }

    static void onGroup(AvahiEntryGroup* group, AvahiEntryGroupState state, void* worker) {
        auto& self = *static_cast<Worker*>(worker);
        if (state == AVAHI_ENTRY_GROUP_ESTABLISHED) {
            self.tell(fmt::format("announced by Zeroconf as '{}'", self.name_));
        } else if (state == AVAHI_ENTRY_GROUP_COLLISION) {
            self.rename();
            self.publish(avahi_entry_group_get_client(group));
        } else if (state == AVAHI_ENTRY_GROUP_FAILURE) {
            self.fail(avahi_entry_group_get_client(group));
        }
    }

    std::shared_ptr<Shared> shared_;
    std::vector<Service> services_;
    std::string name_;
    std::string lastLine_;
    AvahiSimplePoll* loop_ = nullptr;
    AvahiEntryGroup* group_ = nullptr;  ///< freed with its client
    bool retryAtOnce_ = false;
};

Announcer::~Announcer() {
    if (!shared_) return;
    const std::lock_guard lock(shared_->mutex);
    shared_->ended = true;
    eventfd_write(shared_->changed.get(), 1);
}

void Announcer::announce(std::vector<Service> services) {
    if (!shared_) {
        if (services.empty()) return;
        shared_ = std::make_shared<Shared>();
        // The thread inherits the mask, so that no signal of the daemon's is delivered to it.
        sigset_t all;
        sigset_t before;
        sigfillset(&all);
        pthread_sigmask(SIG_SETMASK, &all, &before);
        try {
            std::thread([shared = shared_] { Worker(shared).run(); }).detach();
        } catch (const std::system_error& error) {
            spdlog::warn("not announced by Zeroconf: {}", error.what());
        }
        pthread_sigmask(SIG_SETMASK, &before, nullptr);
    }
    const std::lock_guard lock(shared_->mutex);
    if (shared_->services == services) return;
    shared_->services = std::move(services);
    eventfd_write(shared_->changed.get(), 1);
}

}  // namespace octavo::control
