#include "link/send/answers.h"

#include <algorithm>

namespace gr::streamcode::link {
namespace {

constexpr size_t max_group_symbols = 32, max_group_runs = 8;

//! The accepted chance that too few sums arrive: in the last round, and the one before.
constexpr double last_risk = 0.01, earlier_risk = 0.1;

//! The fewest frames of which \p needed arrive, but for a chance of \p risk.
size_t frames_for(size_t needed, double loss, double risk)
{
    double term = std::pow(1 - loss, needed), success = term;
    size_t extra = 0;
    for (; success < 1 - risk && extra < needed + 2; success += term) {
        extra++;
        term *= loss * (needed + extra - 1) / extra;
    }
    return needed + extra;
}

} // namespace

void answers::send_next(const call& c)
{
    if (d_frames_left == 0)
        gather_group(c.now);
    if (d_frames_left == 0 || !is_in_time(d_group.front().first, d_rows, c.now)) {
        d_frames_left = 0;
        return;
    }
    d_window.select(d_group);
    if (d_budget.allowance() <
        d_out.price_of_repair(d_rows * d_window.selected_width())) {
        d_frames_left = 0;
        return;
    }
    d_frames_left--;
    d_out.count_answer();
    d_budget.spend(d_window.send_sums(d_rows, c));
    for (const run& r : d_group)
        for (uint64_t index = r.first; index < r.end; index++)
            d_window.entries[index].answered = c.now;
}

//! Takes the oldest wanted symbols that an answer can still help.
void answers::gather_group(double now)
{
    d_group.clear();
    size_t symbols = 0;
    while (!d_wanted.empty() && symbols < max_group_symbols &&
           d_group.size() < max_group_runs) {
        run& r = d_wanted.back();
        r.first = std::max(r.first, d_window.entries.first());
        if (r.first >= r.end) {
            d_wanted.pop_back();
            continue;
        }
        if (symbols > 0 && is_exact(now) &&
            !d_window.share_a_frame(d_group.back().end - 1, r.first))
            break;
        if (symbols > 0 && !is_in_time(d_group.front().first, symbols + 1, now))
            break;
        if (const uint64_t index = r.first++;
            is_in_time(index, 1, now) &&
            now - d_window.entries[index].answered > patience_ms()) {
            append(d_group, index);
            symbols++;
        }
    }
    if (symbols > 0)
        size_answer(symbols, now);
}

void answers::size_answer(size_t symbols, double now)
{
    d_window.select(d_group);
    const size_t most_rows = d_window.rows_that_fit(),
                 needed = (symbols + most_rows - 1) / most_rows;
    d_rows = (symbols + needed - 1) / needed;

    const double loss = std::clamp(d_path.expected_loss(), 0.02, 0.5),
                 risk = more_rounds(now) >= 1 ? earlier_risk : last_risk;
    const bool needs_spares = !is_exact(now) && d_budget.plan().proactive == 0;
    d_frames_left = needs_spares ? frames_for(needed, loss, risk) : needed;
}

bool answers::is_exact(double now) const
{
    return more_rounds(now) >= 2 || d_path.is_backing_off(now);
}

//! How often the group's oldest symbol can be asked for again, and answered in time.
double answers::more_rounds(double now) const
{
    return (d_window.entries[d_group.front().first].due - now) /
           (1.5 * patience_ms() + 2);
}

//! On a radio, an answer with more rows arrives later.
bool answers::is_in_time(uint64_t symbol, size_t rows, double now) const
{
    const double wait_ms =
        d_path.is_backing_off(now) ? d_path.queue_ms() + 2 * d_path.jitter_ms() : 0;
    return symbol >= d_window.entries.first() &&
           d_out.outlet().arrival(d_window.length_of(rows), now) + wait_ms <=
               d_window.entries[symbol].due;
}

//! A report that comes sooner than this after an answer was made before that arrived.
double answers::patience_ms() const
{
    return d_path.rtt_ms() + std::max(0.5, d_path.jitter_ms());
}

} // namespace gr::streamcode::link
