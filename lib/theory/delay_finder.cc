#include "theory/delay_finder.h"

#include <algorithm>

namespace gr::streamcode::theory {
namespace {

constexpr int largest_remembered_window = 23;
constexpr int16_t never = INT16_MAX;
constexpr auto is_nonzero = [](element x) { return x != 0; };

} // namespace

delay_finder::delay_finder(block_code c)
    : d_code(std::move(c)),
      d_diagonals(d_code.k),
      d_rows(d_code.k * d_code.k),
      d_symbols(d_code.k)
{
    for (auto row = d_code.parity.begin(); row != d_code.parity.end(); row += d_code.b)
        d_first_parity.push_back(std::find_if(row, row + d_code.b, is_nonzero) - row);
    if (const int window = d_code.k + d_code.horizon(0);
        window <= largest_remembered_window)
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

// The fate of packet t depends only on slots t - k + 1 to its first symbol's horizon.
int16_t delay_finder::remembered_delay(surroundings s)
{
    const int64_t first = *s.self - d_code.k + 1, last = *s.self + d_code.horizon(0);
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
    // Most packets that are lost show it in their first symbol, which has few parities.
    const int k = d_code.k;
    int longest = 0, place = (*s.self % k + k) % k;
    solved_diagonal& own = d_diagonals[place];
    own.start = *s.self;
    solve(own, s, d_code.horizon(0) + 1 - k);
    own.start = INT64_MIN;
    if (own.determined_at[0] == never)
        return lost;

    for (int symbol = 0; symbol < k; symbol++, place = (place == 0 ? k : place) - 1) {
        solved_diagonal& diagonal = d_diagonals[place];
        if (diagonal.start != *s.self - symbol) {
            diagonal.start = *s.self - symbol;
            solve(diagonal, s, d_code.b);
        }
        longest = std::max(longest, diagonal.determined_at[symbol] - symbol);
        if (longest > d_code.tau)
            return lost;
    }
    return longest;
}

// Gauss-Jordan elimination, one parity symbol at a time in the order of arrival.
void delay_finder::solve(solved_diagonal& diagonal, surroundings s, int parities)
{
    const int64_t start = diagonal.start, *next = s.self;
    while (next != s.begin && next[-1] >= start)
        next--;
    int count = 0, j = parities;
    for (; next != s.end && *next < start + d_code.k; next++) {
        const int symbol = d_symbols[count++] = *next - start;
        diagonal.determined_at[symbol] = never;
        j = std::min(j, d_first_parity[symbol]);
    }

    for (int rank = 0; j < parities && rank < count; j++) {
        while (next != s.end && *next < start + d_code.k + j)
            next++;
        const bool erased = next != s.end && *next == start + d_code.k + j;
        if (erased || !add_parity(j, rank, count))
            continue;
        rank++;
        for (int r = 0; r < rank; r++) {
            int16_t& at = diagonal.determined_at[d_symbols[r]];
            const element* row = &d_rows[r * count];
            if (at == never && std::none_of(row + rank, row + count, is_nonzero))
                at = d_code.k + j;
        }
    }
}

// Columns are swapped so that row r leads column r. Those form an identity, which is
// neither kept nor worked on.
bool delay_finder::add_parity(int j, int rank, int count)
{
    const finite_field& field = *d_code.field;
    const auto row = [&](int r) { return &d_rows[r * count]; };
    element* const fresh = row(rank);
    for (int u = 0; u < count; u++)
        fresh[u] = d_code.parity[d_symbols[u] * d_code.b + j];
    for (int r = 0; r < rank; r++)
        field.subtract_multiple(fresh + rank, fresh[r], row(r) + rank, count - rank);
    const int lead = std::find_if(fresh + rank, fresh + count, is_nonzero) - fresh;
    if (lead == count)
        return false;

    std::swap(d_symbols[rank], d_symbols[lead]);
    std::swap(fresh[rank], fresh[lead]);
    const int rest = rank + 1;
    if (rest < count)
        field.scale(fresh + rest, field.inverse(fresh[rank]), count - rest);
    for (int r = 0; r < rank; r++) {
        std::swap(row(r)[rank], row(r)[lead]);
        field.subtract_multiple(row(r) + rest, row(r)[rank], fresh + rest, count - rest);
    }
    return true;
}

} // namespace gr::streamcode::theory
