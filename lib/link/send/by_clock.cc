#include "link/send/by_clock.h"

#include "link/send/in_halves.h"
#include "link/send/in_idle_air.h"

#include <algorithm>

namespace gr::streamcode::link {

//! A receiver learns of a loss only from a later frame. So a probe follows a silence of
//! this share of the deadline.
constexpr double probe_wait = 0.12;

//! A probe costs nearly as much as a small frame, so among those it waits longer.
constexpr double patient_probe_wait = 0.3;
constexpr size_t small_frame_bytes = 400;

//! The receiver paces its requests by the round trip, which only repair frames tell it.
//! So a probe goes if there has been none for so long.
constexpr double rtt_telling_ms = 1000;

by_clock::by_clock(transmitter& t, const path_estimate& p) : d_out(t), d_path(p)
{
    choose_timing();
}

bool by_clock::make_way(size_t bytes, const call& c)
{
    if (bytes > d_out.outlet().spare_bytes())
        d_window.fill_padding(c);
    return d_out.make_way(bytes, c);
}

void by_clock::send(outgoing& datagram, size_t bytes, const call& c)
{
    if (!datagram.has_begun()) {
        d_budget.make_plan(d_window.frames(), c.now);
        d_datagram_cost = 0;
    }
    d_datagram_cost += d_window.send_data(datagram, bytes, d_budget.plan().guaranteed, c);
    if (!datagram.has_ended())
        return;
    earn(datagram.payload.size, c);
    while (d_out.is_overfull())
        timing().send_due(d_window.entries.front().due, c);
    if (d_path.is_known(c.now) && c.now - d_out.told_rtt_at() > rtt_telling_ms)
        d_rtt_due_at = c.now;
}

void by_clock::send_due(double until, const call& c)
{
    d_window.fill_padding(c);
    while (d_answers.are_owed() && d_window.make_way(c))
        d_answers.send_next(c);
    timing().send_due(until, c);
    if (probe_at() <= c.now && d_window.make_way(c))
        d_budget.spend(d_out.send_repair({}, {}, 0, c));
    d_window.fill_padding(c);
}

double by_clock::next_ms() const
{
    const bool is_outdated = is_timing_outdated() && !d_window.entries.empty();
    return d_answers.are_owed() || is_outdated
               ? -never
               : std::min(d_proactive->next_ms(), probe_at());
}

void by_clock::note_request(const std::vector<run>& wanted) { d_answers.owe(wanted); }

//! The timing of proactive repair changes when a bit rate is set or taken away.
proactive& by_clock::timing()
{
    if (is_timing_outdated())
        choose_timing();
    return *d_proactive;
}

[[gnu::cold]] void by_clock::choose_timing()
{
    d_is_in_idle_air = d_out.air().has_radio();
    if (d_is_in_idle_air)
        d_proactive = std::make_unique<in_idle_air>(d_out, d_window, d_budget);
    else
        d_proactive = std::make_unique<in_halves>(d_out, d_window, d_budget);
}

//! Headers count at their nominal size, so that a key or long counters take no repair.
void by_clock::earn(size_t datagram_bytes, const call& c)
{
    const size_t header = nominal_header_bytes, most = d_out.settings().mtu - header;
    const double size = d_out.outlet().pad ? d_datagram_cost : datagram_bytes + header;
    const bool is_split = !d_out.outlet().pad && datagram_bytes > most;
    const double headers =
        is_split ? (datagram_bytes - 1) / most * header : 0; // beyond the first
    d_budget.earn(size, headers, d_window.bytes(), c.now);
    timing().earn(std::max(0.0, d_budget.plan().proactive * size - headers), c);
}

double by_clock::probe_at() const
{
    const auto& entries = d_window.entries;
    const double last = d_out.last_frame_at();
    const bool owes_rtt = d_rtt_due_at > d_out.told_rtt_at();
    if (!(owes_rtt || d_budget.plan().expects_requests) || entries.empty() ||
        d_budget.allowance() < d_out.price_of_repair(0))
        return never;
    if (owes_rtt)
        return d_rtt_due_at;

    const bool small = d_window.typical_frame_bytes() < small_frame_bytes;
    const double at = d_out.air().start_at(last) +
                      (small ? patient_probe_wait : probe_wait) * d_out.horizon_ms();
    return at + d_path.rtt_ms() < entries[entries.end() - 1].due ? at : never;
}

} // namespace gr::streamcode::link
