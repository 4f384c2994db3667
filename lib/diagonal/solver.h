#pragma once

#include "diagonal/diagonal_mask.h"
#include "gf/aligned_bytes.h"
#include "gf/matrix.h"
#include <gnuradio/streamcode/code.h>

namespace gr::streamcode {

//! How to compute all the message symbols that the known symbols of a diagonal determine.
struct recipe {
    diagonal_mask known;
    diagonal_mask determined;
    mutable const recipe* successor = this; //!< what the cache was last asked for next
    gf::matrix matrix; //!< its inputs and outputs are both the n x lanes pieces
};

/*!
 * Finds recipes by Gauss-Jordan elimination in place.
 *
 * Each row gives one piece as a sum over a basis of k x lanes pieces. At first the basis
 * is the message, and the rows are the known parity. A step exchanges an erased piece of
 * the basis for the parity of a row, so no row is ever wider than the message.
 */
class solver
{
public:
    solver(const code& c, const gf::kernel& kernel);

    //! The most arena that a recipe takes.
    size_t footprint() const;

    const recipe& solve(const diagonal_mask& known, gf::arena& memory);

private:
    void eliminate(const diagonal_mask& known);
    void add_rows();
    void exchange(uint8_t* row, int column);
    void substitute(size_t step, size_t first_row);
    bool determines(int piece) const;

    uint8_t* row_in(const aligned_bytes& rows, size_t r) const
    {
        return rows.data() + r * d_row_bytes;
    }

    const gf::kernel& d_kernel;
    const int d_k, d_n, d_lanes;
    const size_t d_row_bytes;
    aligned_bytes d_checks; //!< the row of each parity piece

    // Scratch, kept so that solving allocates nothing.
    aligned_bytes d_rows;
    size_t d_row_count = 0;
    aligned_bytes d_pivots;               //!< by step: what it adds multiples of
    std::vector<uint16_t> d_exchanged;    //!< by step: its column
    std::vector<uint16_t> d_parity;       //!< by row: the piece that it gave at first
    std::vector<uint16_t> d_basis;        //!< by column: its piece
    std::vector<uint16_t> d_unknowns;     //!< the erased pieces that are in the basis
    std::vector<const uint8_t*> d_row_of; //!< each message piece that has left the basis
    std::vector<gf::matrix::row> d_solutions;
};

} // namespace gr::streamcode
