#include "daemon/service/session.hpp"

#include <fmt/core.h>
#include <spdlog/spdlog.h>

#include "config/changes.hpp"
#include "config/display.hpp"
#include "config/paths.hpp"
#include "config/preset.hpp"
#include "config/text.hpp"
#include "daemon/audio/realtime.hpp"
#include "daemon/engine/timing.hpp"
#include "daemon/service/fader_frequencies.hpp"
#include "daemon/service/upload.hpp"

namespace octavo::service {
namespace {

using namespace std::chrono_literals;
using Action = config::Step::Action;
using Transition = engine::Pilot::Transition;

void logWarnings(const config::Findings& findings) {
    for (const config::Problem& warning : findings.warnings) spdlog::warn("{}", warning.text());
}

void logChanges(const config::Settings& before, const config::Settings& after) {
    if (!spdlog::should_log(spdlog::level::debug)) return;
    for (const std::string& key : config::differences(before, after)) {
        if (config::findParameter(key) == nullptr) {
            spdlog::debug("{} is {}", key, after.hasSection(key) ? "added" : "removed");
        } else {
            spdlog::debug("{} = {}", key, config::printable(config::labelOf(after, key)));
        }
    }
}

Situation fromConfig(const config::Source& source) {
    config::Findings findings;
    engine::Setup setup = engine::loadSetup(source, findings);
    logWarnings(findings);
    return {setup.settings, setup, {}};
}

/// A handover is the rate on a line of its own, then the whole state.
Situation fromHandover(const std::string& handover, const config::Source& source) {
    const std::size_t lineEnd = handover.find('\n');
    config::State state =
        config::parseState(std::string_view(handover).substr(lineEnd + 1), "handover");
    for (config::Settings* settings : {&state.configured, &state.live}) {
        settings->setFolder(config::folderOf(source));
        settings->imposeRate(std::stoi(handover.substr(0, lineEnd)));
    }
    // A file that has gone missing is for start() to report.
    config::Findings unheeded;
    engine::Responses responses(
        state.live, {}, [](const std::string&) { return true; }, unheeded);
    return {
        std::move(state.configured), {std::move(state.live), std::move(responses)}, state.preset};
}

}  // namespace

Session::Session(control::EventLoop& loop, config::Source source, Host host,
                 const std::string& handover)
    : loop_(loop),
      source_(std::move(source)),
      host_(std::move(host)),
      situation_(handover.empty() ? fromConfig(source_) : fromHandover(handover, source_)),
      store_(loop, source_, situation_.configured, [this] { return state(); }),
      slowRequests_(loop, situation_),
      probe_(loop) {
    if (handover.empty()) {
        const config::State saved = store_.read(situation_.configured);
        config::Findings findings;
        situation_.live = restored(situation_.live, saved, {}, findings);
        situation_.preset = saved.preset;
        logWarnings(findings);
        if (const auto count = config::differences(situation_.configured, settings()).size();
            count > 0) {
            spdlog::info("restored {} live change{}", count, count == 1 ? "" : "s");
        }
    }
    publish();
}

Session::~Session() {
    store_.saveNow();
}

config::State Session::state() const {
    return {situation_.configured, situation_.live.settings, situation_.preset};
}

engine::Engine& Session::start(double rate) {
    stop();
    config::Findings findings;
    situation_ = atRate(situation_, rate, source_, findings);
    logWarnings(findings);
    // Workers take the lowest real-time priority, so that they never outrank the audio thread.
    const auto onWorkerStart = [priority = settings().count("audio.priority")] {
        if (priority > 1) audio::raisePriority(pthread_self(), 1);
    };
    pilot_ = std::make_unique<engine::Pilot>(engine::designOf(situation_.live), onWorkerStart);
    metering_.emplace(pilot_->engine());
    ++revision_;
    publish();
    return pilot_->engine();
}

void Session::stop() {
    steering_.cancel();
    metering_.reset();
    pilot_.reset();
    deviceOutdated_ = false;
}

std::string Session::handover() {
    store_.saveNow();
    return fmt::format("{}\n{}", settings().rate(),
                       config::stateText(state(), config::Extent::Everything));
}

void Session::onChange(std::function<void()> listener) {
    listeners_.push_back(std::move(listener));
}

void Session::apply(config::Request request, Done done) {
    if (std::ranges::none_of(request, config::isSlow)) return applyQuickly(request, done);
    const bool reloads = std::ranges::count(request, Action::Reload, &config::Step::action) > 0;
    if (reloads) host_.reloading(true);
    slowRequests_.add({[request = std::move(request), source = source_](
                           Situation situation, config::Findings& findings) {
                           return afterRequest(std::move(situation), request, source, findings);
                       },
                       [this, reloads, done = std::move(done)](std::optional<Situation> result,
                                                               const control::Outcome& outcome) {
                           if (reloads) {
                               for (const std::string& error : outcome.errors)
                                   spdlog::error("{}", error);
                               spdlog::log(result ? spdlog::level::info : spdlog::level::err,
                                           result ? "reloaded the config"
                                                  : "the reload failed, and nothing has changed");
                               host_.reloading(false);
                           }
                           finishSlowly(std::move(result), outcome, done);
                       }});
}

void Session::upload(std::string name, std::string bytes, Done done) {
    const auto shared = std::make_shared<const std::string>(std::move(bytes));
    slowRequests_.add(
        {[name = std::move(name), shared](Situation situation, config::Findings& findings) {
             return afterUpload(std::move(situation), name, *shared, findings);
         },
         [this, done = std::move(done)](std::optional<Situation> result,
                                        const control::Outcome& outcome) {
             finishSlowly(std::move(result), outcome, done);
         }});
}

void Session::applyQuickly(const config::Request& request, const Done& done) {
    try {
        config::Settings after = afterQuickRequest(settings(), request);
        logChanges(settings(), after);
        situation_.live.settings = std::move(after);
    } catch (const config::Error& error) {
        if (done) done(outcomeOf(error));
        return;
    }
    for (const config::Step& step : request) slowRequests_.noteChange(config::subjectOf(step));
    changed();
    if (done) done({});
}

void Session::finishSlowly(std::optional<Situation> result, const control::Outcome& outcome,
                           const Done& done) {
    for (const std::string& warning : outcome.warnings) spdlog::warn("{}", warning);
    const auto differs = [&](config::Scope scope) {
        return result && config::differIn(scope, situation_.configured, result->configured);
    };
    const bool device = differs(config::Scope::Device);
    const bool network = differs(config::Scope::Network);
    if (result) {
        logChanges(settings(), result->live.settings);
        situation_ = std::move(*result);
        deviceOutdated_ = deviceOutdated_ || device;
        transition_ = Transition::CrossFade;
        presetsListed_.reset();
        changed();
    }
    // The caller hears the outcome first, since reopening may cut the way back to it.
    if (done) done(outcome);
    if (network) host_.reopenNetwork();
    if (device) host_.reopenDevice();
}

void Session::changed() {
    ++revision_;
    if (!publishing_) publishing_ = loop_.after(0ms, [this] { publish(); });
}

void Session::publish() {
    publishing_.cancel();
    if (situation_.live.responses.cover(settings())) {
        engine::Design design = engine::designOf(situation_.live);
        if (!design_ || design.chain.structure != design_->chain.structure ||
            design.limiter != design_->limiter) {
            latency_ = engine::latencyOf(design);
        }
        design_ = design;
        if (pilot_ && !deviceOutdated_) {
            pilot_->follow(std::move(design), std::exchange(transition_, Transition::Glide));
            steer();
            if (metering_) metering_->configure(settings());
        }
    } else {
        design_.reset();
    }
    store_.saveSoon();
    for (const auto& listener : listeners_) listener();
}

void Session::steer() {
    try {
        if (pilot_->advance()) return steering_.cancel();
    } catch (const std::exception& error) {
        spdlog::error("a change could not be made, and the sound stays as it was: {}",
                      config::printable(error.what()));
    }
    steering_ = loop_.after(1ms, [this] { steer(); });
}

std::vector<std::string> Session::presets() {
    const auto folder = config::presetsFolder(settings());
    std::error_code missing;
    const auto written = std::filesystem::last_write_time(folder, missing);
    if (presetsListed_ == written) return presets_;
    presets_.clear();
    for (const config::PresetFile& preset : config::listPresets(folder))
        presets_.push_back(preset.name);
    // File times are coarse, so a folder that has only just changed may change again unseen.
    const bool settled = missing || std::filesystem::file_time_type::clock::now() - written > 2s;
    presetsListed_ = settled ? std::optional(written) : std::nullopt;
    return presets_;
}

control::Status Session::status() const {
    control::Status status{.device = host_.deviceStatus(),
                           .rate = settings().rate(),
                           .latencySamples = latency_,
                           .preset = situation_.preset};
    if (pilot_) {
        status.headroomDb = pilot_->headroom().value;
        status.late = pilot_->workers().late();
        status.clips = pilot_->engine().clips();
    }
    return status;
}

control::Frequencies Session::frequencies() const {
    return faderFrequenciesOf(settings());
}

void Session::measure(std::vector<double> hz, std::function<void(control::Magnitudes)> done) {
    // The answer must include a change from this very turn of the loop.
    if (publishing_) publish();
    if (!design_) return done({});
    probe_.measure(design_->chain, std::move(hz), std::move(done));
}

control::Meters Session::meters() {
    return metering_ ? metering_->read() : control::Meters{};
}

}  // namespace octavo::service
