#pragma once

#include <cmath>
#include <limits>
#include <optional>
#include <stdexcept>
#include <string>

namespace gr::streamcode::link {

constexpr double never = std::numeric_limits<double>::infinity();

//! The latest time that the caller gave.
class caller_clock
{
public:
    //! Some 3,000 years. Far beyond it, adding a millisecond would not move the time.
    static constexpr double farthest_ms = 1e14;

    double now() const { return d_now; }

    void set(double now_ms)
    {
        if (!(std::abs(now_ms) <= farthest_ms) || now_ms < d_now)
            refuse(now_ms);
        d_now = now_ms;
    }

    //! A time to be called at, which is never in the past.
    std::optional<double> appointment(double due) const
    {
        return due == never ? std::nullopt : std::optional(std::max(due, d_now));
    }

private:
    [[noreturn]] void refuse(double now_ms) const
    {
        throw std::invalid_argument(
            "now_ms must be finite and never go back, but is " + std::to_string(now_ms) +
            (d_now > -never ? " after " + std::to_string(d_now) : "") +
            ". It counts milliseconds, up to 1e14 on either side of 0.");
    }

    double d_now = -never;
};

//! The ratio of two sums whose terms lose weight exponentially with their age.
class fading_ratio
{
public:
    explicit fading_ratio(double memory_ms = 1000) : d_memory_ms(memory_ms) {}

    void add(double part, double whole, double now)
    {
        if (now - d_faded_at > d_memory_ms / 16)
            fade(now);
        d_part += part;
        d_whole += whole;
    }

    void clear() { d_part = d_whole = 0; }

    double part() const { return d_part; }
    double value() const { return d_whole > 0 ? std::max(0.0, d_part / d_whole) : 0; }
    double share() const { return std::min(1.0, value()); }

private:
    [[gnu::cold]] void fade(double now)
    {
        const double kept = std::exp((d_faded_at - now) / d_memory_ms);
        d_part *= kept;
        d_whole *= kept;
        d_faded_at = now;
    }

    double d_memory_ms, d_faded_at = -never, d_part = 0, d_whole = 0;
};

} // namespace gr::streamcode::link
