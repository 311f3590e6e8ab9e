#include "daemon/service/session_handover.hpp"

#include <iomanip>
#include <sstream>

namespace octavo::service {

std::string SessionHandover::text() const {
    const config::State whole{situation.configured, situation.live.settings, situation.preset};
    std::ostringstream out;
    out << std::setprecision(17) << situation.live.settings.rate() << ' ' << statePlace.unread
        << ' ' << statePlace.file;
    for (const config::State* state : {&whole, &situation.postponed})
        out << std::quoted(config::stateText(*state, config::Extent::Everything));
    return out.str();
}

SessionHandover SessionHandover::fromText(const std::string& text, const config::Source& source) {
    double rate = 0;
    StateStore::Place place;
    std::string whole;
    std::string postponed;
    std::istringstream(text) >> rate >> place.unread >> place.file >> std::quoted(whole) >>
        std::quoted(postponed);

    config::State state = config::parseState(whole, "handover");
    for (config::Settings* settings : {&state.configured, &state.live}) {
        settings->setFolder(config::folderOf(source));
        settings->imposeRate(rate);
    }
    config::Findings unheeded;
    engine::Responses responses(
        state.live, {}, [](const std::string&) { return true; }, unheeded);
    return {{std::move(state.configured),
             {std::move(state.live), std::move(responses)},
             state.preset,
             config::parseState(postponed, "handover")},
            place};
}

}  // namespace octavo::service
