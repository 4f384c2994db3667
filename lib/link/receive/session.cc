#include "link/receive/session.h"

#include <algorithm>

namespace gr::streamcode::link {

constexpr size_t max_session_bytes = 64 << 20;

session::session(uint32_t id,
                 milestone start,
                 const receiver_options& options,
                 tally& counts,
                 double now)
    : d_id(id),
      d_ordered(options.ordered),
      d_has_key(options.key),
      d_counts(counts),
      d_symbols(start.symbol, d_pool),
      d_times(start, now),
      d_order(id, start.number, options.ordered, d_symbols, d_times, counts)
{
}

outcome session::take(const data_frame& frame, const arrival& a)
{
    d_overtaken_ms = 0;
    if (frame.symbol == head() && frame.symbols == 1 && frame.starts && frame.ends &&
        frame.number == d_order.begun() && !d_jump && !d_order.is_too_late(frame.number))
        return accept_next(frame, a);
    return d_jump || is_jump(frame, a.now) ? take_in_doubt(frame, a)
                                           : accept(frame, a.now, a);
}

outcome session::take(const repair_body& frame, const arrival& a)
{
    if (!d_jump && !is_jump(frame, a.now))
        return accept(frame, a.now, a);
    const sum_solver::use use = d_solver.look_at(frame);
    if (use == sum_solver::use::past_limits)
        return &receiver_stats::refused;
    d_solver.begin_frame(frame.sums.size);
    if (use == sum_solver::use::covers_gap && !d_solver.is_sound_alone(frame))
        return &receiver_stats::corrupt;
    return take_in_doubt(frame, a);
}

void session::expire(double until, const arrival& a)
{
    d_order.release(until, 0, a);
    if (d_jump && !d_jump->is_believed && d_jump->expires <= until)
        believe_jump(a);
    forget_old(a);
}

double session::next_ms() const
{
    const bool waits = d_jump && !d_jump->is_believed;
    return std::min(d_order.next_ms(), waits ? d_jump->expires : never);
}

uint64_t session::first_awaited(double time) const
{
    const auto has_expired = [&](const timeline::news& n) { return n.expires <= time; };
    return std::max({ d_times.head_while(has_expired),
                      d_order.passed_symbols(),
                      d_symbols.summable() });
}

//! The usual frame: the next datagram, as one symbol. No equation can hold that yet.
outcome session::accept_next(const data_frame& frame, const arrival& a)
{
    const run own{ frame.symbol, frame.symbol + 1 };
    d_times.note_news(own.end, frame.number + 1, frame.deadline_ms, true, a.now);
    extend(own.end, a);
    d_order.note_begun(frame.number + 1);
    d_solver.begin_frame(frame.payload.size);
    d_symbols.note_arrival(own.first);
    d_symbols.put(own.first, d_pool.cut(frame, true, true, 0));
    d_counts.note_symbols(0, 1, a.now);
    d_order.take({ frame.number, own, false, false }, &frame.payload, a);
    return &receiver_stats::data_frames;
}

outcome session::accept(const data_frame& frame, double seen, const arrival& a)
{
    const run own{ frame.symbol, frame.symbol + frame.symbols };
    if (own.first < d_symbols.oldest())
        return &receiver_stats::late;
    const uint64_t old_head = head();
    if (own.end > old_head) {
        d_times.note_news(
            own.end, frame.number + frame.ends, frame.deadline_ms, true, seen);
        extend(own.end, a);
    }
    d_order.note_begun(frame.number + 1);
    const bool is_late = d_order.is_too_late(frame.number);

    size_t arrivals = 0, learned = 0;
    d_solver.begin_frame(frame.payload.size);
    for (uint64_t index = own.first; index < own.end; index++) {
        arrivals += d_symbols.note_arrival(index);
        if (d_symbols.mark(index))
            continue;
        learned++;
        d_symbols.put(index,
                      d_pool.cut(frame, frame.starts, frame.ends, index - own.first));
        d_solver.substitute(index);
    }
    d_counts.note_symbols(0, arrivals, a.now);
    if (arrivals > 0 && own.end <= old_head && own.end > d_symbols.summable())
        d_overtaken_ms = seen - d_times.of_symbol(own.end - 1).seen;

    if (frame.starts && frame.ends && learned == frame.symbols) {
        d_order.take({ frame.number, own, false, false }, &frame.payload, a);
    } else if (const auto block =
                   arrivals ? d_symbols.block_around(own.end - 1) : std::nullopt) {
        const bool has_arrived = d_symbols.has_arrived(*block);
        if (learned == 0 && has_arrived)
            d_order.note_overtaken(frame.number, a);
        else if (learned > 0 && (is_late || d_symbols.has_bytes(*block)))
            d_order.take({ frame.number, *block, !has_arrived, false }, nullptr, a);
    }
    take_solved(false, a);

    if (is_late && own.first < d_symbols.summable()) {
        d_symbols.note_delivery(own);
        return &receiver_stats::late;
    }
    return learned == 0 ? &receiver_stats::duplicate
           : is_late    ? &receiver_stats::late
                        : &receiver_stats::data_frames;
}

//! The sums are solved first, so that a frame which proves corrupt has changed nothing.
outcome session::accept(const repair_body& frame, double seen, const arrival& a)
{
    const sum_solver::use use = d_solver.look_at(frame);
    if (use == sum_solver::use::past_limits)
        return &receiver_stats::refused;
    d_solver.begin_frame(frame.sums.size);
    if (use == sum_solver::use::covers_gap) {
        if (!d_solver.add_rows(frame))
            return &receiver_stats::corrupt;
        d_times.note_sums(frame, seen);
    }
    if (frame.symbol > head()) {
        d_times.note_news(frame.symbol, frame.number, frame.deadline_ms, false, seen);
        extend(frame.symbol, a);
    }
    if (frame.is_probe() && frame.symbol == head())
        d_times.note_probe(seen);
    d_order.note_begun(frame.number);
    take_solved(true, a);
    return use == sum_solver::use::too_old ? &receiver_stats::late
                                           : &receiver_stats::repair_frames;
}

void session::extend(uint64_t new_head, const arrival& a)
{
    d_counts.note_symbols(new_head - head(), 0, a.now);
    if (new_head - d_symbols.oldest() > max_span)
        forget_before(new_head - max_span, a);
    d_symbols.extend(new_head);
}

void session::take_solved(bool checks_time, const arrival& a)
{
    for (auto& [index, value] : d_solver.solved) {
        if (index < d_symbols.oldest() || d_symbols.mark(index)) {
            d_pool.give_back(value);
            continue;
        }
        d_symbols.put(index, std::move(value));
        const std::optional<run> block = d_symbols.block_around(index);
        if (!block || !d_symbols.has_bytes(*block))
            continue;
        const uint64_t begun = d_order.begun();
        const uint16_t behind = begun - 1 - d_symbols.low_bits(*block);
        const bool overdue = checks_time && d_times.may_be_overdue(*block, a.now);
        if (behind < begun)
            d_order.take({ begun - 1 - behind, *block, true, overdue }, nullptr, a);
    }
    d_solver.solved.clear();
}

//! Frees what no sum can name any more, and then whatever is past the limits.
void session::forget_old(const arrival& a)
{
    const uint64_t summable = d_times.forget(d_symbols.oldest(), a.now);
    if (summable > d_symbols.summable()) {
        d_symbols.stop_summing_before(summable, d_ordered);
        d_solver.forget_before(summable);
    }
    if (d_solver.is_full())
        d_solver.forget_before(first_awaited(a.now));
    while (d_pool.lent_bytes() > max_session_bytes)
        forget_before(d_symbols.oldest() + 1, a);
}

void session::forget_before(uint64_t index, const arrival& a)
{
    d_order.release(-never, index, a);
    d_symbols.forget_before(index);
    d_solver.forget_before(index);
}

} // namespace gr::streamcode::link
