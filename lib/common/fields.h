#pragma once

#include <algorithm>
#include <string>
#include <tuple>

namespace gr::streamcode {

template <class Stats>
struct fields_of;

//! Lists the fields of a struct of counters, in any order. To omit one does not compile.
#define STREAMCODE_FIELDS(Stats, ...)                                                    \
    template <>                                                                          \
    struct fields_of<Stats> : Stats {                                                    \
        static constexpr const char* names = #__VA_ARGS__;                               \
        auto tied() { return std::tie(__VA_ARGS__); }                                    \
    }

//! Calls visit(name, field) for each field of a copy, and returns the copy.
template <class Stats, class Visit>
Stats for_each_field(const Stats& stats, Visit visit)
{
    fields_of<Stats> copy{ stats };
    std::string_view rest = copy.names;
    const auto next_name = [&] {
        const std::string name(rest.substr(0, rest.find(", ")));
        rest.remove_prefix(std::min(name.size() + 2, rest.size()));
        return name;
    };
    std::apply(
        [&](auto&... field) {
            static_assert((sizeof field + ...) == sizeof(Stats),
                          "A field is not listed.");
            (visit(next_name(), field), ...);
        },
        copy.tied());
    return copy;
}

} // namespace gr::streamcode
