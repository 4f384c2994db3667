#include "diagonal/solver.h"

#include "gf/gf256.h"

#include <algorithm>

namespace gr::streamcode {

solver::solver(const code& c, const gf::kernel& kernel)
    : d_kernel(kernel),
      d_k(c.k()),
      d_n(c.n()),
      d_lanes(c.lanes()),
      d_row_bytes((d_n * d_lanes + 63) / 64 * 64),
      d_checks(c.b() * d_lanes * d_row_bytes),
      d_rows(d_checks.size()),
      d_pivots(d_k * d_lanes)
{
    const int pieces = d_k * d_lanes;
    d_unknowns.reserve(pieces);
    d_solutions.reserve(pieces);
    for (int r = 0; r < c.b() * d_lanes; r++) {
        std::copy_n(&c.wire_matrix()[r * pieces], pieces, &d_checks[r * d_row_bytes]);
        d_checks[r * d_row_bytes + pieces + r] = 1;
    }
}

size_t solver::footprint() const
{
    // Each parity symbol that a recipe reads stands in for an erased one, so with one
    // lane it reads at most k symbols. Two lanes can each need their own.
    const int outputs = std::min(d_k, d_n - d_k), inputs = std::min(d_n, d_k * d_lanes);
    return sizeof(recipe) + gf::arena::granule +
           gf::matrix::footprint(d_kernel, outputs * d_lanes, inputs * d_lanes);
}

const recipe& solver::solve(const diagonal_mask& known, gf::arena& memory)
{
    eliminate(known);
    recipe& made = *memory.take<recipe>(1);
    made.known = known;

    d_solutions.clear();
    for (int symbol = 0; symbol < d_k; symbol++) {
        const int first = symbol * d_lanes, end = first + d_lanes;
        if (!isolates(first) || !isolates(end - 1))
            continue;
        made.determined.set(symbol);
        for (uint16_t piece = first; piece < end; piece++) {
            d_pivots[piece][piece] = 0; // the rest of its row sums to it
            d_solutions.push_back({ d_pivots[piece], piece });
        }
    }
    made.matrix = gf::matrix(d_kernel, d_solutions, d_n * d_lanes, memory);
    return made;
}

void solver::eliminate(const diagonal_mask& known)
{
    std::fill(d_pivots.begin(), d_pivots.end(), nullptr);
    d_unknowns.clear();
    for (int column = 0; column < d_k * d_lanes; column++)
        if (!known.test(column / d_lanes))
            d_unknowns.push_back(column);

    size_t rank = 0;
    for (int check = 0; check < (d_n - d_k) * d_lanes && rank < d_unknowns.size();
         check++) {
        if (!known.test(d_k + check / d_lanes))
            continue;
        uint8_t* row = &d_rows[rank * d_row_bytes];
        std::copy_n(&d_checks[check * d_row_bytes], d_row_bytes, row);
        for (int column : d_unknowns)
            if (d_pivots[column])
                add_multiple(row, row[column], d_pivots[column]);

        const auto lead = std::find_if(d_unknowns.begin(),
                                       d_unknowns.end(),
                                       [&](int column) { return row[column] != 0; });
        if (lead == d_unknowns.end())
            continue;
        add_multiple(
            row, gf::inverse(row[*lead]) ^ 1, row); // which divides it by its lead
        for (uint8_t* other = d_rows.data(); other != row; other += d_row_bytes)
            add_multiple(other, other[*lead], row);
        d_pivots[*lead] = row;
        rank++;
    }
}

//! Whether some row holds this unknown and no other.
bool solver::isolates(int unknown) const
{
    const uint8_t* row = d_pivots[unknown];
    return row && std::all_of(d_unknowns.begin(), d_unknowns.end(), [&](int column) {
               return column == unknown || row[column] == 0;
           });
}

void solver::add_multiple(uint8_t* row, uint8_t factor, const uint8_t* other) const
{
    if (factor == 0)
        return;
    static constexpr uint16_t in_order[] = { 0, 1 };
    const uint8_t* inputs[] = { row, other };
    d_kernel.multiply({ 1, 1, 1, in_order, in_order, d_kernel.table(factor), false },
                      inputs,
                      &row,
                      d_row_bytes);
}

} // namespace gr::streamcode
