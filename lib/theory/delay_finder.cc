#include "theory/delay_finder.h"

#include <algorithm>

namespace gr::streamcode::theory {
namespace {

constexpr int largest_remembered_window = 23;
constexpr int16_t never = INT16_MAX;

} // namespace

delay_finder::delay_finder(block_code c)
    : d_code(std::move(c)),
      d_diagonals(d_code.k),
      d_rows(d_code.k * d_code.k),
      d_leads(d_code.k)
{
    if (const int window = d_code.k + d_code.tau; window <= largest_remembered_window)
        d_by_window.resize(size_t{ 1 } << window);
    for (solved_diagonal& diagonal : d_diagonals)
        diagonal.determined_at.resize(d_code.k);
}

void delay_finder::find(
    const int64_t* erased, size_t count, size_t first, size_t end, int16_t* delays)
{
    for (solved_diagonal& diagonal : d_diagonals)
        diagonal.start = INT64_MIN;
    for (size_t i = first; i < end; i++) {
        const surroundings s{ erased, erased + i, erased + count };
        *delays++ = d_by_window.empty() ? delay(s) : remembered_delay(s);
    }
}

// The fate of packet t depends on the slots from t - k + 1 to t + tau only.
int16_t delay_finder::remembered_delay(surroundings s)
{
    const int64_t first = *s.self - d_code.k + 1, last = *s.self + d_code.tau;
    size_t window = 0;
    for (const int64_t* at = s.self; at != s.begin && at[-1] >= first; at--)
        window |= size_t{ 1 } << (at[-1] - first);
    for (const int64_t* at = s.self; at != s.end && *at <= last; at++)
        window |= size_t{ 1 } << (*at - first);
    int16_t& known = d_by_window[window];
    return known != 0 ? known : known = delay(s);
}

int16_t delay_finder::delay(surroundings s)
{
    const int k = d_code.k;
    int longest = 0, place = (*s.self % k + k) % k;
    for (int symbol = 0; symbol < k; symbol++, place = (place == 0 ? k : place) - 1) {
        solved_diagonal& diagonal = d_diagonals[place];
        if (diagonal.start != *s.self - symbol) {
            diagonal.start = *s.self - symbol;
            solve(diagonal, s);
        }
        longest = std::max(longest, diagonal.determined_at[symbol] - symbol);
        if (longest > d_code.tau)
            return lost;
    }
    return longest;
}

// Gauss-Jordan elimination, one parity symbol at a time in the order of arrival.
void delay_finder::solve(solved_diagonal& diagonal, surroundings s)
{
    const finite_field& field = *d_code.field;
    const int64_t start = diagonal.start;
    const int64_t *unknowns = s.self, *next = s.self;
    while (unknowns != s.begin && unknowns[-1] >= start)
        unknowns--;
    while (next != s.end && *next < start + d_code.k)
        next++;
    const int count = next - unknowns;
    for (int u = 0; u < count; u++)
        diagonal.determined_at[unknowns[u] - start] = never;

    const auto row = [&](int r) { return &d_rows[r * count]; };
    for (int j = 0, rank = 0; j < d_code.b && rank < count; j++) {
        if (next != s.end && *next == start + d_code.k + j) {
            next++;
            continue;
        }
        element* fresh = row(rank);
        for (int u = 0; u < count; u++)
            fresh[u] = d_code.parity[(unknowns[u] - start) * d_code.b + j];
        for (int r = 0; r < rank; r++)
            field.subtract_multiple(fresh, fresh[d_leads[r]], row(r), count);
        const int lead =
            std::find_if(fresh, fresh + count, [](element x) { return x != 0; }) - fresh;
        if (lead == count)
            continue;
        field.scale(fresh, field.inverse(fresh[lead]), count);
        for (int r = 0; r < rank; r++)
            field.subtract_multiple(row(r), row(r)[lead], fresh, count);
        d_leads[rank++] = lead;

        for (int r = 0; r < rank; r++) {
            int16_t& at = diagonal.determined_at[unknowns[d_leads[r]] - start];
            if (at == never && std::count(row(r), row(r) + count, 0) == count - 1)
                at = d_code.k + j;
        }
    }
}

} // namespace gr::streamcode::theory
