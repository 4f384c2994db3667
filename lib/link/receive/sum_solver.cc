#include "link/receive/sum_solver.h"

#include <algorithm>

namespace gr::streamcode::link {

// Work is counted in bytes multiplied. A session earns it with each byte that it is sent.
constexpr int64_t work_per_byte = 1 << 18, max_work_per_frame = 1 << 28,
                  max_work_saved = int64_t{ 1 } << 34;

sum_solver::sum_solver(const symbol_store& symbols, symbol_pool& pool)
    : d_symbols(symbols), d_pool(pool)
{
}

void sum_solver::begin_frame(size_t bytes)
{
    const int64_t earned = (bytes + nominal_header_bytes) * work_per_byte;
    d_work_left = std::min(d_work_left + earned, max_work_saved);
    d_work_in_frame = 0;
}

sum_solver::use sum_solver::look_at(const repair_body& frame)
{
    if (frame.rows == 0 || frame.terms.runs.empty())
        return use::nothing;
    const uint64_t first = frame.terms.runs.front().first,
                   end = frame.terms.runs.back().end;
    if (first >= d_symbols.summable() && end - first <= max_terms &&
        d_symbols.next_missing(first) >= end)
        return use::nothing; // the usual case, which needs no list of terms

    frame.terms.symbols(d_terms);
    if (d_terms.size() > max_terms)
        return use::past_limits;
    if (!d_terms.empty() && d_terms.front() < d_symbols.summable())
        return use::too_old;
    const auto is_known = [&](uint64_t index) { return d_symbols.mark(index) != 0; };
    if (std::all_of(d_terms.begin(), d_terms.end(), is_known))
        return use::nothing;
    return is_full() || d_work_left < 0 ? use::past_limits : use::covers_gap;
}

bool sum_solver::is_sound_alone(const repair_body& frame)
{
    equations trial(d_pool);
    const bool sound = add_rows(frame, trial);
    drop_all(trial);
    return sound;
}

bool sum_solver::add_rows(const repair_body& frame, equations& to)
{
    for (size_t row = 0; row < frame.rows && may_work(); row++) {
        if (!add_row(frame, row, to)) {
            if (row > 0 || !solved.empty())
                drop_all(to); // the frame is in the equations by now
            return false;
        }
    }
    return true;
}

run sum_solver::next_shortage(uint64_t index) const
{
    uint64_t first = d_symbols.next_missing(index);
    while (d_equations.next_pivot(first) == first && first < d_symbols.head())
        first = d_symbols.next_missing(first + 1);
    return { first,
             std::min(d_symbols.next_known(first), d_equations.next_pivot(first)) };
}

//! What earlier rows of the frame have solved is not in the store yet, but is known too.
bool sum_solver::add_row(const repair_body& frame, size_t row, equations& to)
{
    std::sort(solved.begin(), solved.end(), [](const auto& a, const auto& b) {
        return a.index < b.index;
    });
    auto fresh = solved.begin();
    const auto value_of = [&](uint64_t index) -> const symbol* {
        if (d_symbols.mark(index))
            return &d_symbols.value(index);
        while (fresh != solved.end() && fresh->index < index)
            ++fresh;
        return fresh != solved.end() && fresh->index == index ? &fresh->value : nullptr;
    };

    d_unknowns.clear();
    d_knowns.clear();
    const uint8_t* factors = frame.terms.row(row, d_terms.size(), d_factors);
    for (size_t i = 0; i < d_terms.size(); i++) {
        if (factors[i] == 0)
            continue;
        if (const symbol* value = value_of(d_terms[i]))
            d_knowns.push_back({ value, factors[i] });
        else
            d_unknowns.push_back({ d_terms[i], factors[i] });
    }
    if (d_unknowns.empty())
        return true;

    symbol sum = d_pool.take(frame.width());
    std::memcpy(sum.data(), frame.sums.data + row * sum.size, sum.size);
    d_knowns.push_back({ &sum, 1 });
    const bool sound = add_equation(to);
    d_pool.give_back(sum);
    return sound;
}

void sum_solver::add_symbol(uint64_t index)
{
    d_unknowns = { { index, 1 } };
    d_knowns = { { &d_symbols.value(index), 1 } };
    if (!may_work() || !add_equation(d_equations))
        drop_all(d_equations);
}

bool sum_solver::add_equation(equations& to)
{
    const auto [work, sound] = to.add(d_unknowns, d_knowns, solved);
    d_work_left -= work;
    d_work_in_frame += work;
    return sound;
}

bool sum_solver::may_work() const
{
    return d_work_left >= 0 && d_work_in_frame <= max_work_per_frame;
}

void sum_solver::drop_all(equations& of)
{
    of.forget_before(UINT64_MAX);
    for (equations::solution& s : solved)
        d_pool.give_back(s.value);
    solved.clear();
}

} // namespace gr::streamcode::link
