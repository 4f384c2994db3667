#include "link/receive/timeline.h"

#include <algorithm>

namespace gr::streamcode::link {

//! A schedule's sums reach back two deadlines, and their frames may be late by one more.
constexpr double deadlines_kept = 3;

// Shares of the deadline: what a sender leaves of it when it sums a symbol for the last
// time, and what a recovered datagram may take beyond it.
constexpr double senders_margin = 0.02, recovery_allowance = 0.1;

timeline::timeline(milestone start, double now)
    : d_start{ start.symbol, start.number, now, -never, never, -never },
      d_forgotten(start.symbol)
{
    d_news.push_back(news(d_start));
}

void timeline::note_news(
    uint64_t head, uint64_t ended, int deadline_ms, bool is_data, double now)
{
    if (deadline_ms >= d_deadline_ms ||
        now > d_deadline_seen + deadlines_kept * d_deadline_ms) {
        d_deadline_ms = deadline_ms;
        d_deadline_seen = now;
    }

    // The new symbols must not wait for an older gap that was given more time.
    const double expires = now + deadline_ms;
    for (uint64_t at = d_news.end();
         at > d_news.first() && d_news[at - 1].expires > expires;)
        d_news[--at].expires = expires;

    const news& last = d_news.back();
    d_news.push_back({ head,
                       std::max(ended, last.ended),
                       std::max(now, last.seen),
                       expires,
                       d_data_expires,
                       now + deadlines_kept * d_deadline_ms });
    if (is_data)
        d_data_expires = expires;
}

void timeline::note_sums(const repair_body& frame, double now)
{
    const run oldest = frame.terms.runs.front();
    d_sums_by_clock =
        frame.terms.factors == recipe::form::drawn && oldest.end == frame.symbol;
    while (!d_reaches.empty() && d_reaches.back().symbol >= oldest.first)
        d_reaches.pop_back();
    d_reaches.push_back({ oldest.first, now });
}

const timeline::news& timeline::of_symbol(uint64_t index) const
{
    return first_above(&news::head, index, d_found_symbol);
}

const timeline::news& timeline::of_datagram(uint64_t number) const
{
    return first_above(&news::ended, number, d_found_datagram);
}

//! The answer is mostly the one that was \p found last, or the next.
const timeline::news&
timeline::first_above(uint64_t news::* field, uint64_t value, uint64_t& found) const
{
    const auto is_before = [&](const news& n) { return n.*field <= value; };
    const uint64_t first = d_news.first(), last = d_news.end() - 1;
    found = std::clamp(found, first, last);
    found += found < last && is_before(d_news[found]);
    if (is_before(d_news[found]) || (found > first && !is_before(d_news[found - 1])))
        found = std::min(d_news.partition_point(is_before), last);
    return d_news[found];
}

uint64_t timeline::unheard(double now) const
{
    const news& last = d_news[d_news.end() - 1];
    const double pace =
        (last.ended - d_start.ended) / (last.seen - d_start.seen + d_deadline_ms + 1);
    return std::min<double>(2 * pace * (now - last.seen), max_span);
}

//! The gap is older than the block. So while the gap is summed, the block is in time too.
double timeline::hold_until(run block) const
{
    return std::max(data_before(block),
                    last_summed(block.first - 1) + senders_margin * d_deadline_ms);
}

bool timeline::may_be_overdue(run block, double now) const
{
    const double earliest = std::max(
        data_before(block), last_summed(block.end - 1) + senders_margin * d_deadline_ms);
    return now > earliest + recovery_allowance * d_deadline_ms;
}

uint64_t timeline::forget(uint64_t oldest, double now)
{
    while (d_news.front().forgotten < now || d_news.front().head <= oldest) {
        d_forgotten = d_news.front().head;
        if (d_news.size() == 1)
            break;
        d_news.pop_front();
    }
    while (d_reaches.size() > 1 &&
           d_reaches[d_reaches.first() + 1].symbol <= std::max(oldest, d_forgotten))
        d_reaches.pop_front();
    return d_forgotten;
}

/*!
 * No data frame comes before a gap at a session's start. Sums by the clock are a bound by
 * themselves, since each takes all that can be saved. A schedule gets the later bound.
 */
double timeline::data_before(run block) const
{
    const double expires = of_symbol(block.end - 1).data_before;
    return expires == never && d_sums_by_clock ? -never : expires;
}

double timeline::last_summed(uint64_t index) const
{
    const uint64_t end =
        d_reaches.partition_point([&](const reach& r) { return r.symbol <= index; });
    return end > d_reaches.first() ? d_reaches[end - 1].seen : -never;
}

} // namespace gr::streamcode::link
