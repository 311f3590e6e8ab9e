#pragma once

#include <string>
#include <vector>

/// A control surface as a tree, before it is written in any app's format.
namespace octavo::control::layout {

/// In points, from the top left corner of the parent.
struct Frame {
    int x = 0;
    int y = 0;
    int w = 0;
    int h = 0;

    /// Each takes a strip off this frame and returns it.
    Frame cutTop(int height) {
        y += height;
        h -= height;
        return {x, y - height, w, height};
    }
    Frame cutBottom(int height) {
        h -= height;
        return {x, y + h, w, height};
    }
    Frame cutLeft(int width) {
        x += width;
        w -= width;
        return {x - width, y, width, h};
    }
    Frame cutRight(int width) {
        w -= width;
        return {x + w, y, width, h};
    }

    /// One of `count` equal parts.
    Frame column(std::size_t index, std::size_t count) const {
        const int width = w / static_cast<int>(count);
        return {x + width * static_cast<int>(index), y, width, h};
    }
    Frame row(std::size_t index, std::size_t count) const {
        const int height = h / static_cast<int>(count);
        return {x, y + height * static_cast<int>(index), w, height};
    }

    Frame inset(int margin) const {
        return {x + margin, y + margin, w - 2 * margin, h - 2 * margin};
    }
};

/// As 0xRRGGBB.
enum class Colour : unsigned {
    Ground = 0x14171c,
    Raised = 0x262b33,
    Ink = 0xe8ebf0,
    Faint = 0x9aa3b0,
    Accent = 0x4aa8e8,
    Level = 0x4cc38a,
    Warning = 0xe0a030,
    Stop = 0xe5534b,
};

inline constexpr int kTabHeight = 44;

/// What a push button sends.
struct Press {
    std::string address;
    int argument = 1;
};

struct Node {
    enum class Kind { Group, Pager, Page, Fader, Meter, Toggle, Push, Label };

    Kind kind = Kind::Group;
    Frame frame{};
    Colour colour = Colour::Ground;
    std::string address{};  ///< where it hears its value; faders and toggles send there too
    double position = 0;    ///< from 0 to 1, until the daemon says otherwise
    std::string text{};     ///< of a label, or of a page's tab
    int textSize = 14;
    bool alignLeft = false;
    std::vector<Press> presses{};
    std::vector<Node> children{};
};

}  // namespace octavo::control::layout
