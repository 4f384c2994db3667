#include "theory/schedule_solver.h"

#include "gf/gf256.h"

#include <algorithm>
#include <utility>

namespace gr::streamcode::theory {
namespace {

//! From this many unknowns on, a row is worth a call of the kernel.
constexpr int wide = 16;
constexpr int64_t work_between_checks = 10'000'000;

size_t whole_vectors(size_t bytes) { return (bytes + 63) / 64 * 64; }

} // namespace

schedule_solver::schedule_solver(sum_table s, std::function<void()> check_interrupt)
    : d_schedule(std::move(s)),
      d_check_interrupt(std::move(check_interrupt)),
      d_period(d_schedule.period()),
      d_reach(d_schedule.reach()),
      d_memory(std::max(d_reach, d_schedule.tau())),
      d_row_bytes(whole_vectors(d_memory + 1)),
      d_taps(d_period),
      d_equation(d_row_bytes)
{
    for (int place = 0; place < d_period; place++)
        for (int back = 1; back <= d_reach; back++)
            if (d_schedule.coefficient(place, back) != 0)
                d_taps[place].push_back(back);
    while (d_ring_mask <= d_memory)
        d_ring_mask = 2 * d_ring_mask + 1;
    d_columns_by_slot.assign(d_ring_mask + 1, none);
}

void schedule_solver::erase(int64_t slot)
{
    receive_until(slot);
    forget_before_now();
    d_now++;
    if (!d_schedule.is_data(slot % d_period))
        return;
    int c = 0;
    while (c < d_width && d_columns[c].slot != none)
        c++;
    if (c == int(d_columns.size()))
        d_columns.push_back({ none, false, aligned_bytes(d_row_bytes) });
    d_width = std::max(d_width, c + 1);
    d_columns[c].slot = slot;
    column_at(slot) = c;
}

void schedule_solver::receive_until(int64_t end)
{
    if (d_width > 0 && d_now < end) {
        for (int place = d_now % d_period; d_width > 0 && d_now < end; d_now++) {
            forget_before_now();
            if (!d_taps[place].empty() && read_equation(place))
                add_equation();
            place = place + 1 == d_period ? 0 : place + 1;
            d_work += 4;
        }
    }
    d_now = end;
}

void schedule_solver::finish()
{
    for (int c = 0; c < d_width; c++)
        if (d_columns[c].slot != none)
            settle(c, lost);
}

void schedule_solver::forget_before_now()
{
    if (const int c = column_at(d_now - d_memory - 1); c != none)
        settle(c, lost);
}

//! Returns whether the repair frame of this slot sums any unknown.
bool schedule_solver::read_equation(int place)
{
    uint8_t any = 0;
    const std::vector<int>& taps = d_taps[place];
    if (int(taps.size()) < d_width) {
        for (int back : taps)
            if (const int c = column_at(d_now - back); c != none)
                any |= d_equation.data()[c] = d_schedule.coefficient(place, back);
    } else {
        for (int c = 0; c < d_width; c++)
            if (const int64_t slot = d_columns[c].slot;
                slot != none && d_now - slot <= d_reach)
                any |= d_equation.data()[c] = d_schedule.coefficient(place, d_now - slot);
    }
    return any != 0;
}

void schedule_solver::add_equation()
{
    if (d_work > d_checked_work + work_between_checks && d_check_interrupt) {
        d_checked_work = d_work;
        d_check_interrupt();
    }
    uint8_t* const fresh = d_equation.data();
    for (int c = 0; c < d_width; c++)
        if (fresh[c] != 0 && d_columns[c].leads)
            add_multiple(fresh, fresh[c], d_columns[c].row.data());

    int lead = none;
    for (int c = 0; c < d_width; c++)
        if (fresh[c] != 0 && (lead == none || d_columns[c].slot < d_columns[lead].slot))
            lead = c;
    if (lead == none)
        return;
    uint8_t* const row = d_columns[lead].row.data();
    const auto& scaled = gf::multiples(gf::inverse(fresh[lead]));
    for (int c = 0; c < d_width; c++)
        row[c] = scaled[std::exchange(fresh[c], 0)];

    for (int c = 0; c < d_width; c++) {
        if (column& other = d_columns[c]; other.leads && other.row.data()[lead] != 0) {
            add_multiple(other.row.data(), other.row.data()[lead], row);
            settle_if_solved(c);
        }
    }
    d_columns[lead].leads = true;
    settle_if_solved(lead);
    d_work += 4 * d_width + 16;
}

void schedule_solver::add_multiple(uint8_t* row, uint8_t factor, const uint8_t* other)
{
    if (d_width >= wide) {
        const size_t bytes = whole_vectors(d_width);
        const gf::summand terms[]{ { row, d_kernel.table(1), bytes },
                                   { other, d_kernel.table(factor), bytes } };
        d_kernel.sum(terms, 2, row, bytes);
        d_work += wide + d_width / 8;
        return;
    }
    const auto& times = gf::multiples(factor);
    for (int c = 0, width = d_width; c < width; c++)
        row[c] ^= times[other[c]];
    d_work += d_width + 8;
}

void schedule_solver::settle_if_solved(int c)
{
    const uint8_t *row = d_columns[c].row.data(), *zeros = d_equation.data();
    if (!std::equal(row + c + 1, row + d_width, zeros) ||
        !std::equal(row, row + c, zeros))
        return;
    const int delay = d_now - d_columns[c].slot;
    settle(c, delay <= d_schedule.tau() ? delay : lost);
}

void schedule_solver::settle(int c, int16_t delay)
{
    column& done = d_columns[c];
    settled.push_back(done.slot);
    delays.push_back(delay);
    column_at(std::exchange(done.slot, none)) = none;
    if (std::exchange(done.leads, false))
        std::fill_n(done.row.data(), d_width, 0);
    while (d_width > 0 && d_columns[d_width - 1].slot == none)
        d_width--;
}

} // namespace gr::streamcode::theory
