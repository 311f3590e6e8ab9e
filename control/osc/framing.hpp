#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace octavo::control {

/// How packets are told apart in a stream: by OSC 1.0's length prefix, or by OSC 1.1's SLIP.
enum class Framing { Unknown, Length, Slip };

std::string framed(std::string_view packet, Framing framing);

/// Cuts a stream into packets. Its first byte shows which framing it uses.
class FrameReader {
public:
    explicit FrameReader(Framing framing = Framing::Unknown) : framing_(framing) {}

    void append(std::string_view bytes);

    /// The next whole packet, if there is one. Throws Refusal if the stream is not OSC or a packet
    /// is over the limit; nothing after that can be trusted.
    std::optional<std::string> next();

    Framing framing() const { return framing_; }
    std::string_view unread() const { return std::string_view(buffer_).substr(start_); }

private:
    std::optional<std::string> nextByLength();
    std::optional<std::string> nextBySlip();

    Framing framing_;
    std::string buffer_;
    std::size_t start_ = 0;
};

}  // namespace octavo::control
