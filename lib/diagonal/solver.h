#pragma once

#include "diagonal/diagonal_mask.h"
#include "gf/matrix.h"
#include <gnuradio/streamcode/code.h>

namespace gr::streamcode {

//! How to compute all the message symbols that the known symbols of a diagonal determine.
struct recipe {
    diagonal_mask known;
    diagonal_mask determined;
    gf::matrix matrix; //!< its inputs and outputs are both the n x lanes pieces
};

//! Finds recipes by Gauss-Jordan elimination on the parity checks.
class solver
{
public:
    solver(const code& c, const gf::kernel& kernel);

    //! The most arena that a recipe takes.
    size_t footprint() const;

    const recipe& solve(const diagonal_mask& known, gf::arena& memory);

private:
    void eliminate(const diagonal_mask& known);
    bool isolates(int unknown) const;
    void add_multiple(uint8_t* row, uint8_t factor, const uint8_t* other) const;

    const gf::kernel& d_kernel;
    const int d_k, d_n, d_lanes;
    const size_t d_row_bytes;
    std::vector<uint8_t>
        d_checks; //!< a row for each parity piece, a column for each piece

    // Scratch, kept so that solving allocates nothing.
    std::vector<uint8_t> d_rows;
    std::vector<int> d_unknowns;    //!< the columns of the erased message pieces
    std::vector<uint8_t*> d_pivots; //!< by column: the row that has its leading 1 there
    std::vector<gf::matrix::row> d_solutions;
};

} // namespace gr::streamcode
