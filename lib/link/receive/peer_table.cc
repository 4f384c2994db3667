#include "link/receive/peer_table.h"

#include <algorithm>

namespace gr::streamcode::link {

peer_table::peer_table(const receiver_options& options, tally& counts, notices& log)
    : d_options(options), d_counts(counts), d_notices(log)
{
}

std::unique_ptr<peer> peer_table::make(uint32_t id,
                                       uint64_t end,
                                       std::optional<milestone> start,
                                       double now) const
{
    if (const auto closed = d_closed.find(id); closed != d_closed.end())
        start =
            end > closed->second.symbol ? std::optional(closed->second) : std::nullopt;
    if (!start)
        return nullptr;
    return std::unique_ptr<peer>(new peer{ { id, *start, d_options, d_counts, now } });
}

void peer_table::open(std::unique_ptr<peer> p, const arrival& a)
{
    if (!d_closed.count(p->data.id()))
        d_notices.sparingly(d_counts.stats.sessions++,
                            "A new sender has session " + std::to_string(p->data.id()) +
                                ": a restart, a standby or a second sender. The "
                                "datagrams of all are delivered.");
    if (d_open.size() == receiver::max_sessions)
        close_stalest(a);
    d_open.push_back(std::move(p));
}

void peer_table::note_news(const peer& p)
{
    if (d_open.back().get() == &p)
        return;
    const auto place = std::find_if(
        d_open.begin(), d_open.end(), [&](const auto& each) { return each.get() == &p; });
    std::rotate(place, place + 1, d_open.end());
}

void peer_table::close_stalest(const arrival& a)
{
    session& stalest = d_open.front()->data;
    stalest.expire(never, a);
    if (d_closed.insert_or_assign(stalest.id(), stalest.bookmark()).second)
        d_closing_order.push_back(stalest.id());
    d_open.erase(d_open.begin());
    if (d_closed.size() > max_remembered) {
        d_closed.erase(d_closing_order.front());
        d_closing_order.pop_front();
    }
}

} // namespace gr::streamcode::link
