#pragma once

#include <functional>
#include <map>
#include <string>

namespace octavo::control {

struct HttpRequest {
    using Fields = std::map<std::string, std::string>;

    std::string method;
    std::string path;  ///< percent-decoded, as are the query's names and values
    Fields query{};
    Fields headers{};  ///< by lower-case name
    std::string body{};

    /// Empty if there is none.
    std::string header(const std::string& name) const {
        const auto found = headers.find(name);
        return found == headers.end() ? std::string() : found->second;
    }

    std::string parameter(const std::string& name, const std::string& otherwise = {}) const {
        const auto found = query.find(name);
        return found == query.end() ? otherwise : found->second;
    }
};

struct HttpResponse {
    unsigned status = 200;
    std::string type = "application/json";
    std::string body{};
    HttpRequest::Fields headers{};

    static HttpResponse refusal(unsigned status, const std::string& cause) {
        return {status, "text/plain; charset=utf-8", cause + "\n"};
    }
};

/// Answers one request, at once or later. It does nothing if the connection has ended by then.
using HttpReply = std::function<void(HttpResponse)>;

}  // namespace octavo::control
