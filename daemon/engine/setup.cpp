#include "daemon/engine/setup.hpp"

#include "daemon/engine/filter_settings.hpp"

namespace octavo::engine {

Setup setupOf(config::Settings settings, config::Findings& findings, const Responses& earlier,
              const Responses::Recheck& recheck) {
    checkDsp(settings, findings);
    Responses responses(settings, earlier, recheck, findings);
    findings.throwIfErrors();
    return {std::move(settings), std::move(responses)};
}

Setup loadSetup(const config::Source& source, config::Findings& findings,
                const Responses& earlier) {
    config::Settings settings = config::load(source, findings);
    warnOfIdleFilterKeys(settings, findings);
    return setupOf(std::move(settings), findings, earlier);
}

}  // namespace octavo::engine
