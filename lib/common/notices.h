#pragma once

#include <cstdint>
#include <functional>
#include <mutex>
#include <set>
#include <string>

namespace gr::streamcode {

//! Tells the user what a counter alone would not explain. A flood gives few lines.
class notices
{
public:
    using sink = std::function<void(const std::string& text)>;

    explicit notices(sink out) : d_out(std::move(out)) {}

    void say(const std::string& text) const { d_out(text); }

    //! Says nothing if it has said this text before.
    void once(std::string_view text)
    {
        if (is_new(text))
            say(std::string(text));
    }

    //! For a text that varies. True only for the first call with that topic.
    bool is_new(std::string_view topic)
    {
        const std::lock_guard lock(d_mutex);
        return !d_topics.count(topic) && d_topics.emplace(topic).second;
    }

    //! Says it if \p count is 1, 10, 100... or \p anyway, and returns whether it did.
    bool sparingly(uint64_t count, std::string_view text, bool anyway = false) const
    {
        uint64_t rest = count;
        while (rest >= 10 && rest % 10 == 0)
            rest /= 10;
        if (rest != 1 && !anyway)
            return false;
        say(std::string(text) + " (" + std::to_string(count) + " so far)");
        return true;
    }

private:
    const sink d_out;
    std::mutex d_mutex;
    std::set<std::string, std::less<>> d_topics;
};

} // namespace gr::streamcode
