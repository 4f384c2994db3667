#include "link/receive/reorder_buffer.h"

#include <algorithm>
#include <utility>

namespace gr::streamcode::link {

constexpr size_t max_early = 64;

reorder_buffer::reorder_buffer(uint32_t session,
                               uint64_t first_number,
                               bool ordered,
                               symbol_store& symbols,
                               const timeline& times,
                               tally& counts)
    : d_session(session),
      d_first_number(first_number),
      d_ordered(ordered),
      d_symbols(symbols),
      d_times(times),
      d_counts(counts),
      d_next(first_number),
      d_begun(first_number)
{
}

uint64_t reorder_buffer::first_untouched() const
{
    return d_early.empty() ? d_next : std::max(d_next, *d_early.rbegin() + 1);
}

void reorder_buffer::take(const whole_datagram& d,
                          const byte_span* bytes,
                          const arrival& a)
{
    const bool was_early = !d_early.empty() && d_early.erase(d.number);
    if (d.number == d_next && !was_early && !(d_ordered && d.overdue) &&
        !d_waiting.count(d.number)) {
        d_next++;
        d_passed_symbols = d.block.end;
        deliver(d, bytes, a);
    } else if (d.number >= d_next) {
        const waiting w{ d, d_ordered ? a.context : nullptr, was_early || !d_ordered };
        if (hold(w) && !d_ordered && !was_early)
            deliver(d, bytes, a);
    } else if (!d_ordered && !was_early && d.number >= d_first_number && d_lost > 0) {
        count_lost(-1, a.now); // late is not lost
        deliver(d, bytes, a);
    } else if (!was_early && !d.recovered) {
        note_overtaken(d.number, a);
    }
}

//! Returns false if a datagram of that number is held already.
bool reorder_buffer::hold(const waiting& w)
{
    const size_t before = d_waiting.size();
    if (d_spare_nodes.empty()) {
        d_waiting.emplace_hint(d_waiting.end(), w.datagram.number, w);
    } else {
        auto& node = d_spare_nodes.back();
        node.key() = w.datagram.number;
        node.mapped() = w;
        d_waiting.insert(d_waiting.end(), std::move(node));
        d_spare_nodes.pop_back();
    }
    return d_waiting.size() > before;
}

void reorder_buffer::note_overtaken(uint64_t number, const arrival& a)
{
    if (number < d_first_number)
        return;
    d_counts.stats.overtaken++;
    a.out.on_overtaken(d_session, number);
}

void reorder_buffer::pass_over(double until, uint64_t kept, const arrival& a)
{
    uint64_t number = d_next; // those from d_next to it are given up, as one run
    while (number < d_begun) {
        const waiting* first = d_waiting.empty() ? nullptr : &d_waiting.begin()->second;
        if (first && first->datagram.number == number) {
            d_spare_nodes.push_back(d_waiting.extract(d_waiting.begin()));
            const auto [d, context, delivered] = std::move(d_spare_nodes.back().mapped());
            number++;
            d_passed_symbols = d.block.end;
            if (!delivered && (d.overdue || !d_symbols.has_bytes(d.block)))
                continue;
            lose_up_to(d.number, a);
            d_next = number;
            if (!delivered)
                deliver(d, nullptr, { a.now, a.out, context });
            continue;
        }
        const timeline::news& told = d_times.of_datagram(number);
        if (expiry_of(number) > until && told.head > kept &&
            !(first && first->datagram.block.first < kept))
            break;
        number = std::min(told.ended > number ? told.ended : d_begun,
                          first ? first->datagram.number : d_begun);
    }
    lose_up_to(number, a);
}

//! A datagram that arrived has passed its deadline on to the gaps before it.
double reorder_buffer::expiry_of(uint64_t gap) const
{
    const double expires = d_times.of_datagram(gap).expires;
    if (d_waiting.empty())
        return expires;
    const auto& [first, context, delivered] = d_waiting.begin()->second;
    return first.recovered && !delivered
               ? std::min(expires, d_times.hold_until(first.block))
               : expires;
}

void reorder_buffer::deliver(const whole_datagram& d,
                             const byte_span* bytes,
                             const arrival& a)
{
    const bool is_at_once = bytes && d.block.end == d_symbols.head();
    const double delay_ms =
        is_at_once ? 0 : a.now - d_times.of_symbol(d.block.first).seen;
    const byte_span payload = bytes ? *bytes : d_symbols.datagram(d.block);
    d_counts.note_delivery(payload.size, d.recovered, delay_ms, a.now);
    a.out.on_packet(
        { payload.data, payload.size, d.number, d_session, d.recovered, a.context });
    d_symbols.note_delivery(d.block);
}

void reorder_buffer::deliver_early(const data_frame& frame, const arrival& a)
{
    if (!frame.starts || !frame.ends || frame.number < std::max(d_next, d_begun) ||
        !d_early.insert(frame.number).second)
        return;
    if (d_early.size() > max_early)
        d_early.erase(d_early.begin());
    const run no_symbols{ d_symbols.head(), d_symbols.head() };
    deliver({ frame.number, no_symbols, false, false }, &frame.payload, a);
}

void reorder_buffer::skip_to(uint64_t number, const arrival& a)
{
    release(never, 0, a);
    if (d_next == d_begun)
        d_skipped = 0;
    const uint64_t before = d_lost;
    lose_up_to(number, a);
    d_skipped += d_lost - before;
}

void reorder_buffer::step_back(const arrival& a)
{
    count_lost(-int64_t(std::min(d_skipped, d_lost)), a.now);
    d_next = d_begun;
    if (!std::exchange(d_has_stepped_back, true))
        a.out.on_notice("Session " + std::to_string(d_session) +
                        " goes on behind a frame that lay far ahead, so that was a stray "
                        "one. A key keeps such frames out.");
}

void reorder_buffer::lose_up_to(uint64_t end, const arrival& a)
{
    while (d_next < end) {
        const auto early = d_early.lower_bound(d_next);
        const uint64_t stop = early == d_early.end() ? end : std::min(*early, end);
        const uint64_t first = std::exchange(d_next, std::min(stop + 1, end));
        if (stop > first) {
            count_lost(stop - first, a.now);
            a.out.on_lost(d_session, first, stop - first);
        }
    }
}

void reorder_buffer::count_lost(int64_t count, double now)
{
    d_lost += count;
    d_counts.note_lost(count, now);
}

} // namespace gr::streamcode::link
