#include "link/receive/reporter.h"

#include <algorithm>
#include <utility>

namespace gr::streamcode::link {

constexpr double least_spacing_ms = 2, least_repeat_ms = 5, repeat_round_trips = 0.3;
constexpr double status_spacing_ms = 200, busy_status_spacing_ms = 25;
constexpr size_t busy_frames = 64;
constexpr double reordering_memory_ms = 5000;

void reporter::note_data(const session& s, uint64_t end, double now)
{
    // The echo stays at the frame before an unreported gap, so that the sender measures
    // the round trip at the moment of the loss.
    if (d_echo < end && end <= s.head() && s.missed() <= d_reported_missed) {
        d_echo = end;
        d_echo_at = now;
    }
    if (s.overtaken_ms() > 0 && s.overtaken_ms() > reordering_ms(now)) {
        d_overtaken_ms = s.overtaken_ms();
        d_overtaken_at = now;
    }
}

void reporter::note_frame(const session& s, size_t bytes, bool is_news, double now)
{
    d_allowance += bytes;
    d_echo_at = std::min(d_echo_at, now);
    if (std::exchange(d_missed, s.missed()) < s.missed())
        d_ask_at = std::min(d_ask_at, std::max(now, d_reported_at + least_spacing_ms));
    if (!is_news)
        return;

    // A status is sent when a frame arrives. That is mostly the first of a clump, whose
    // delay is the path's and not the clump's own. The timer reports a stream's last
    // frames.
    const bool busy =
        ++d_unreported_frames >= busy_frames || d_missed > d_reported_missed;
    const bool due =
        now >= d_reported_at + (busy ? busy_status_spacing_ms : status_spacing_ms);
    d_status_at = due ? now : d_reported_at + 2 * status_spacing_ms;
}

bool reporter::make(const session& s, double now, report_body& report)
{
    list_wanted(s, now, report.wanted);
    report.session = s.id();
    report.head = s.head();
    report.echo = d_echo;
    report.held = std::min((now - d_echo_at) / report_body::held_unit_ms, 1e9);
    report.missed = s.missed();
    report.lost = s.lost();
    return now >= d_status_at || !report.wanted.empty();
}

//! The symbols that can still be answered in time, unless they may only be overtaken.
void reporter::list_wanted(const session& s, double now, std::vector<run>& wanted)
{
    const double wait_ms = std::min(reordering_ms(now), s.times().deadline_ms() / 4);
    const uint64_t waited = s.times().head_while(
        [&](const timeline::news& n) { return n.seen + wait_ms <= now; });

    wanted.clear();
    run next = s.next_shortage(s.first_awaited(now + d_rtt_ms));
    for (; next.first < waited && wanted.size() < max_report_bytes;
         next = s.next_shortage(wanted.back().end))
        wanted.push_back({ next.first, std::min(next.end, waited) });

    d_ask_at = wanted.empty()
                   ? never
                   : now + std::max(least_repeat_ms, d_rtt_ms * repeat_round_trips);
    if (waited <= next.first && next.first < s.head()) {
        const double due = s.times().of_symbol(next.first).seen + wait_ms;
        d_ask_at = std::min(d_ask_at, std::max(due, now + least_spacing_ms));
    }
}

bool reporter::afford(size_t bytes, double now)
{
    d_status_at = never;
    d_unpaid_bytes = bytes > d_allowance ? bytes : 0;
    if (d_unpaid_bytes > 0)
        return false;
    d_allowance -= bytes;
    d_reported_at = now;
    d_unreported_frames = 0;
    d_reported_missed = d_missed;
    return true;
}

double reporter::reordering_ms(double now) const
{
    return d_overtaken_ms *
           std::exp(std::min(0.0, d_overtaken_at - now) / reordering_memory_ms);
}

} // namespace gr::streamcode::link
