#include "control/http/background.hpp"

#include <system_error>
#include <utility>

namespace octavo::control {

void Background::add(Work work) {
    waiting_.push_back(std::move(work));
    startNext();
}

void Background::startNext() {
    if (*busy_ || waiting_.empty()) return;
    *busy_ = true;
    const auto job = [this, busy = std::weak_ptr(busy_),
                      work = std::make_shared<Work>(std::move(waiting_.front()))] {
        Finish finish;
        try {
            // Moved out, so that what it holds is freed on its own thread too.
            finish = std::exchange(*work, {})();
        } catch (...) {
            finish = [failure = std::current_exception()] { std::rethrow_exception(failure); };
        }
        loop_.post([this, busy, finish = std::move(finish)] {
            if (busy.expired()) return;
            *busy_ = false;
            finish();
            startNext();
        });
    };
    waiting_.pop_front();
    try {
        running_ = std::async(std::launch::async, job);
    } catch (const std::system_error&) {
        job();  // There is no thread to be had, and a slow answer is better than none.
    }
}

}  // namespace octavo::control
