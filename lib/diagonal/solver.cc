#include "diagonal/solver.h"

#include "gf/gf256.h"

#include <algorithm>
#include <numeric>

namespace gr::streamcode {

solver::solver(const code& c, const gf::kernel& kernel)
    : d_kernel(kernel),
      d_k(c.k()),
      d_n(c.n()),
      d_lanes(c.lanes()),
      d_row_bytes((d_k * d_lanes + 63) / 64 * 64),
      d_checks(c.b() * d_lanes * d_row_bytes),
      d_rows(d_checks.size()),
      d_pivots(d_checks.size()),
      d_basis(d_k * d_lanes),
      d_row_of(d_k * d_lanes)
{
    const int pieces = d_k * d_lanes;
    d_parity.reserve(c.b() * d_lanes);
    d_unknowns.reserve(pieces);
    d_exchanged.reserve(pieces);
    d_solutions.reserve(pieces);
    for (int r = 0; r < c.b() * d_lanes; r++)
        std::copy_n(&c.wire_matrix()[r * pieces], pieces, row_in(d_checks, r));
}

size_t solver::footprint() const
{
    const int outputs = std::min(d_k, d_n - d_k);
    return sizeof(recipe) + gf::arena::granule +
           gf::matrix::footprint(d_kernel, outputs * d_lanes, d_k * d_lanes);
}

const recipe& solver::solve(const diagonal_mask& known, gf::arena& memory)
{
    eliminate(known);
    recipe& made = *memory.take<recipe>(1);
    made.known = known;

    d_solutions.clear();
    for (int symbol = 0; symbol < d_k; symbol++) {
        const int first = symbol * d_lanes, end = first + d_lanes;
        if (!determines(first) || !determines(end - 1))
            continue;
        made.determined.set(symbol);
        for (uint16_t piece = first; piece < end; piece++)
            d_solutions.push_back({ d_row_of[piece], piece });
    }
    made.matrix = gf::matrix(d_kernel, d_solutions, d_basis, memory);
    return made;
}

void solver::eliminate(const diagonal_mask& known)
{
    std::iota(d_basis.begin(), d_basis.end(), 0);
    std::fill(d_row_of.begin(), d_row_of.end(), nullptr);
    d_unknowns.clear();
    d_parity.clear();
    for (int symbol = 0; symbol < d_n; symbol++) {
        const bool parity = symbol >= d_k;
        for (int lane = 0; lane < d_lanes && known.test(symbol) == parity; lane++)
            (parity ? d_parity : d_unknowns).push_back(symbol * d_lanes + lane);
    }
    d_row_count = 0;
    d_exchanged.clear();

    for (size_t r = 0; r < d_parity.size() && !d_unknowns.empty(); r++) {
        if (r == d_row_count)
            add_rows();
        uint8_t* row = row_in(d_rows, r);
        const auto lead = std::find_if(d_unknowns.begin(),
                                       d_unknowns.end(),
                                       [&](int column) { return row[column] != 0; });
        if (lead == d_unknowns.end())
            continue;
        exchange(row, *lead);
        d_basis[*lead] = d_parity[r];
        d_row_of[*lead] = row;
        d_unknowns.erase(lead);
    }
}

//! Adds as many rows as should be enough, and repeats on them the steps so far.
void solver::add_rows()
{
    const size_t first = d_row_count, wanted = std::max(d_unknowns.size(), first / 4);
    d_row_count = std::min(first + wanted, d_parity.size());
    for (size_t r = first; r < d_row_count; r++)
        std::copy_n(row_in(d_checks, d_parity[r] - d_basis.size()),
                    d_row_bytes,
                    row_in(d_rows, r));
    for (size_t step = 0; step < d_exchanged.size(); step++)
        substitute(step, first);
}

//! Solves the row for the piece x of that column, and puts the result into all rows.
void solver::exchange(uint8_t* row, int column)
{
    const size_t step = d_exchanged.size();
    d_exchanged.push_back(column);

    // With the row's own piece in the column, the pivot is what x turns into, less x.
    const gf::summand divided{ row,
                               d_kernel.table(gf::inverse(row[column])),
                               d_row_bytes };
    row[column] ^= 1;
    d_kernel.sum(&divided, 1, row_in(d_pivots, step), d_row_bytes);

    std::fill_n(row, d_row_bytes, 0); // from now on the row gives x
    row[column] = 1;
    substitute(step, 0);
}

void solver::substitute(size_t step, size_t first_row)
{
    const gf::tableau rows{
        row_in(d_rows, first_row), d_row_count - first_row, d_row_bytes, d_kernel.table(0)
    };
    d_kernel.substitute(rows, d_exchanged[step], row_in(d_pivots, step));
}

//! Whether some row gives this erased piece by known ones alone.
bool solver::determines(int piece) const
{
    const uint8_t* row = d_row_of[piece];
    return row && std::all_of(d_unknowns.begin(), d_unknowns.end(), [&](int column) {
               return row[column] == 0;
           });
}

} // namespace gr::streamcode
