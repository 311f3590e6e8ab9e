#pragma once

#include <nlohmann/json.hpp>

/// For the sources in this folder only: the library is slow to compile.
namespace octavo::control {

/// Ordered, since filters are listed in the order in which they run.
using Json = nlohmann::ordered_json;

/// A file's name need not be UTF-8, and must not make the whole answer fail.
inline std::string serialised(const Json& json) {
    return json.dump(-1, ' ', false, Json::error_handler_t::replace);
}

}  // namespace octavo::control
