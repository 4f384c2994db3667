#include "link/send/in_halves.h"

#include <algorithm>

namespace gr::streamcode::link {

// Shares of the deadline. Waiting a little lets one sum cover a whole clump of datagrams,
// and releasing in batches spares the caller a timer for each.
constexpr double early_wait = 0.02, early_batch = 0.02, late_batch = 0.03;

void in_halves::earn(double bytes, const call&)
{
    d_window.entries.back().set_earned(bytes);
}

void in_halves::send_due(double until, const call& c)
{
    while (!d_window.entries.empty()) {
        const double early = early_at(d_early), late = late_at(d_window.entries.first());
        if (std::min(early, late) > until)
            break;
        early <= late ? release_early(c) : release_late(c);
    }
}

double in_halves::next_ms() const
{
    return std::min(early_at(d_early), late_at(d_window.entries.first()));
}

double in_halves::early_at(uint64_t symbol) const
{
    if (symbol == d_window.entries.end())
        return never;
    const window::entry& e = d_window.entries[symbol];
    return e.sent + early_wait * (e.due - e.sent);
}

double in_halves::late_at(uint64_t symbol) const
{
    return symbol == d_window.entries.end() ? never : d_window.entries[symbol].due;
}

void in_halves::release_early(const call& c)
{
    const double until = early_at(d_early) + early_batch * d_out.horizon_ms();
    for (; early_at(d_early) <= until; d_early++)
        d_credit += d_window.entries[d_early].earned / 2;
    spend(c);
}

void in_halves::release_late(const call& c)
{
    uint64_t end = d_window.entries.first();
    const double until = late_at(end) + late_batch * d_out.horizon_ms();
    for (; late_at(end) <= until; end++)
        d_credit += d_window.entries[end].earned / (end < d_early ? 2 : 1);
    spend(c);
    d_early = std::max(d_early, end);

    // A symbol that is in no sum yet gets one, and later credit pays for it. That debt is
    // capped at two frames.
    size_t forced = 0;
    while (d_window.first_needy() < end)
        forced += d_window.send_needed(c);
    d_window.close_before(end);
    d_budget.spend(forced);
    d_credit = std::max(d_credit - forced, -2.0 * d_window.typical_frame_bytes());
}

void in_halves::spend(const call& c)
{
    if (d_credit < d_window.price_of(1))
        return;
    const size_t rows = d_window.usual_rows();
    const double price = d_window.price_of(rows);
    while (std::min(d_credit, d_budget.for_proactive(d_window.bytes())) >= price) {
        const size_t bytes = d_window.send_proactive(rows, c);
        d_credit -= bytes;
        d_budget.spend(bytes);
    }
    d_credit = std::min(d_credit, 2 * price);
}

} // namespace gr::streamcode::link
