#pragma once

#include "gf/arena.h"
#include "gf/kernel.h"

namespace gr::streamcode::gf {

//! A matrix over GF(256), cut into the tiles that cost one kernel the least.
class matrix
{
public:
    static constexpr int max_rows = 256;
    static constexpr int max_columns = 256;

    matrix() = default;

    struct row {
        const uint8_t* entries;
        uint16_t index; //!< of its output
    };

    //! Column c reads input \p columns[c]. The matrix lives as long as \p memory does.
    matrix(const kernel& k,
           const std::vector<row>& rows,
           const std::vector<uint16_t>& columns,
           arena& memory);

    //! From entries that lie row after row. Only such a matrix can shift().
    matrix(const kernel& k, const uint8_t* entries, int rows, int columns, arena& memory);

    //! The most arena that a matrix takes that has so many rows and columns.
    static size_t footprint(const kernel& k, int rows, int columns);

    //! Sets region out[r] to the sum over c of entry (r, c) times region in[c].
    void multiply(const uint8_t* const* in, uint8_t* const* out, size_t bytes) const
    {
        for (const tile* t = d_tiles; t != d_end; t++)
            t->multiply(*t, in, out, bytes);
    }

    //! Whether shift() copies all the fresh pieces in the passes that multiply.
    bool feeds_all() const { return d_unfed_count == 0; }

    //! Moves every delay line on by one piece of \p bytes, with the matrix between them.
    void shift(delay_lines& lines, size_t bytes) const
    {
        for (const tile* t = d_tiles; t != d_end; t++)
            t->step(*t, lines, bytes);
        if (!feeds_all())
            feed(lines, d_unfed, d_unfed_count, bytes);
        d_turn(lines);
    }

private:
    void choose_feeders(int columns, arena& memory);

    tile *d_tiles = nullptr, *d_end = nullptr;
    const uint16_t* d_unfed = nullptr; //!< the columns that no tile feeds
    int d_unfed_count = 0;
    turn_function* d_turn = nullptr;
};

} // namespace gr::streamcode::gf
