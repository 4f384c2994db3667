#include "link/send/in_idle_air.h"

#include <algorithm>

namespace gr::streamcode::link {

//! The shortest wait for credit, as a share of the deadline. It spares the caller timers.
constexpr double least_wait = 0.02;

// With credit to spare, a repair frame takes more sums until it reaches one of these.
constexpr double header_share = 0.2;   //!< its headers, as a share of its air time
constexpr double longest_frame = 0.06; //!< its air time, as a share of the deadline

in_idle_air::in_idle_air(const transmitter& t, window& w, budget& b)
    : d_out(t), d_window(w), d_budget(b)
{
    for (uint64_t index = w.entries.first(); index < w.entries.end(); index++) {
        d_earned += w.entries[index].earned;
        d_flow += w.entries[index].flow;
    }
    d_released_at = t.last_frame_at();
}

void in_idle_air::earn(double bytes, const call& c)
{
    release(c.now);
    window::entry& e = d_window.entries.back();
    e.set_earned(bytes);
    d_earned += e.earned;
    d_flow += e.flow;
    close_until(c.now);
}

void in_idle_air::send_due(double until, const call& c)
{
    release(c.now);
    while (d_out.is_overfull())
        close_until(d_window.entries.front().due);

    while (!d_window.entries.empty() && d_window.make_way(c)) {
        close_until(d_out.repair_arrival(d_window.length_of(1), c.now));
        if (d_window.entries.empty())
            break;
        const size_t rows = rows_to_send(c.now);
        if (rows == 0 && (guarantee_at() == never || guarantee_at() > until)) {
            if (until == never)
                close_until(never);
            break;
        }
        const size_t bytes =
            rows > 0 ? d_window.send_proactive(rows, c) : d_window.send_needed(c);
        d_budget.spend(bytes);
        d_credit = std::max(d_credit - bytes, -2.0 * d_window.typical_frame_bytes());
    }
}

double in_idle_air::next_ms() const
{
    const auto& entries = d_window.entries;
    if (entries.empty() || (d_earned == 0 && guarantee_at() == never))
        return never;
    const double price = d_window.price_of(d_window.usual_rows());
    if (spendable() >= price)
        return -never;
    const double wait_ms =
        d_credit < price && d_flow > 0 ? (price - d_credit) / d_flow : never;
    return std::min({ d_released_at + std::max(wait_ms, least_wait * d_out.horizon_ms()),
                      guarantee_at(),
                      entries[entries.end() - 1].due });
}

void in_idle_air::release(double now)
{
    if (d_flow > 0)
        d_credit += d_flow * (now - d_released_at);
    d_released_at = now;
}

//! Closes the symbols that are due by then, and settles their credit.
void in_idle_air::close_until(double time)
{
    auto& entries = d_window.entries;
    uint64_t end = entries.first();
    for (; end < entries.end() && entries[end].due <= time; end++) {
        const window::entry& e = entries[end];
        d_credit += e.flow * (e.due - d_released_at);
        d_earned -= e.earned;
        d_flow -= e.flow;
    }
    if (end == entries.first())
        return;
    d_window.close_before(end);
    if (entries.empty())
        d_earned = d_flow = 0;
    d_credit = std::min(d_credit, d_earned);
}

double in_idle_air::spendable() const
{
    return std::min(d_credit + 0.01, d_budget.for_proactive(d_window.bytes()));
}

//! When the oldest symbol in no sum yet must get one, with a frame's time to spare.
double in_idle_air::guarantee_at() const
{
    const uint64_t needy = d_window.first_needy();
    if (needy == d_window.entries.end())
        return never;
    const window::entry& e = d_window.entries[needy];
    return e.due - least_wait * d_out.horizon_ms() -
           2 * d_out.air().ms_for(d_window.length_of(e.needs));
}

//! The sums for the next frame: none while the credit does not pay for a usual frame.
size_t in_idle_air::rows_to_send(double now) const
{
    const size_t usual = d_window.usual_rows();
    if (spendable() < d_window.price_of(usual))
        return 0;

    const pacer& air = d_out.air();
    const double width = d_window.widest(), header = d_window.length_of(0),
                 costs = header + d_out.settings().frame_cost;
    const double wanted = std::min({ costs / header_share,
                                     air.bytes_in(longest_frame * d_out.horizon_ms()),
                                     costs + spendable() - d_window.price_of(0) }) -
                          costs;
    const double in_time =
        air.bytes_in(d_window.entries[d_window.entries.first()].due - air.start_at(now)) -
        costs;
    return std::max(1.0,
                    std::min(std::max<double>(usual, wanted / width), in_time / width));
}

} // namespace gr::streamcode::link
