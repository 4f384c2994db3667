#pragma once

#include "gf/arena.h"
#include "gf/kernel.h"

namespace gr::streamcode::gf {

//! A matrix over GF(256), cut into the tiles that cost one kernel the least.
class matrix
{
public:
    static constexpr int max_rows = 256;
    static constexpr int max_columns = 512;

    matrix() = default;

    //! \p entries are row after row. The matrix lives in \p memory, as long as that does.
    matrix(const kernel& k, const uint8_t* entries, int rows, int columns, arena& memory);

    //! The most arena that a matrix of this shape takes.
    static size_t footprint(const kernel& k, int rows, int columns);

    //! Sets region out[r] to the sum over c of entry (r, c) times region in[c].
    void multiply(const uint8_t* const* in, uint8_t* const* out, size_t bytes) const
    {
        for (int i = 0; i < d_tile_count; i++)
            d_multiply(d_tiles[i], in, out, bytes);
    }

private:
    multiply_function* d_multiply = nullptr;
    const tile* d_tiles = nullptr;
    int d_tile_count = 0;
};

} // namespace gr::streamcode::gf
