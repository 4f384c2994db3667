#pragma once

// The files of the instruction sets include this header. It must define no function: the
// linker could keep a copy compiled for instructions that the CPU lacks.

#include <cstddef>
#include <cstdint>

namespace gr::streamcode::gf {

//! The most outputs that a kernel keeps in registers during one pass over its inputs.
constexpr int max_tile_outputs = 8;

//! Some rows of a matrix, without the columns in which all of them are zero.
struct tile {
    int outputs;             //!< rows: 1 to max_tile_outputs
    int ones;                //!< columns that hold 1 in every row, and are merely added
    int products;            //!< all other columns
    const uint16_t* rows;    //!< the output region of each row
    const uint16_t* columns; //!< the input region of each column, the ones first
    const uint8_t* tables;   //!< products x outputs coefficients in the kernel's form

    /*!
     * If not null, `tables` has all 256 coefficients, and these say where the tile's are.
     * That is slower to read, but for a wide tile much faster to write. It is only for
     * the multiply_function of a vector kernel, and for max_tile_outputs rows.
     */
    const uint16_t* offsets;

    //! Its rows and its columns are consecutive, and no later tile reads those columns.
    bool feeds;
};

//! A whole matrix.
struct tiling {
    const tile* tiles;
    const uint16_t* unfed; //!< the columns that no tile feeds
    int tile_count, unfed_count;
};

/*!
 * Sets each output region of a tile to its row times the input regions.
 *
 * Regions have any length and alignment, and no byte outside them is touched. No output
 * may also be an input.
 */
using multiply_function = void(const tile& t,
                               const uint8_t* const* in,
                               uint8_t* const* out,
                               size_t bytes);

/*!
 * A shift register: a delay line for each column of a matrix, and then one for each row.
 *
 * A line is a ring of pieces. Each starts on a multiple of 64 bytes, and is zero from its
 * end to the next such multiple.
 */
struct delay_lines {
    static constexpr int most = 512;

    // The pieces of one step, each after the one before.
    const uint8_t* fresh; //!< enter the columns' lines
    uint8_t* copy;        //!< takes those too, and may be `fresh` itself
    uint8_t* out;         //!< takes those that leave the rows' lines

    uint8_t* memory;
    uint32_t stride;    //!< between the pieces of a line
    uint32_t columns;   //!< the number of columns
    uint32_t count;     //!< the number of lines
    uint32_t undelayed; //!< the rows below this, at most 2, bypass their lines

    // Offsets into memory. Fixed sizes let a kernel reach them all from one register.
    alignas(64) uint32_t oldest[most], first[most], end[most];
};

/*!
 * One step of a shift register. It multiplies the oldest pieces of the columns, swaps
 * each product for the oldest piece of its row, puts in the fresh pieces, and turns the
 * lines.
 *
 * An encoder is bound by its copies as much as by its products. A tile that `feeds` does
 * both in one pass, which overlaps them. Replacing pieces in place keeps the cache small.
 */
using shift_function = void(const tiling& matrix, delay_lines& lines, size_t bytes);

//! Puts in the fresh pieces of the columns that no tile feeds.
void feed_the_rest(const tiling& matrix, const delay_lines& lines, size_t bytes);

//! A region times a factor. It counts as zeros past its end.
struct summand {
    const uint8_t* data;
    const uint8_t* table; //!< the factor in the kernel's form
    size_t bytes;         //!< a multiple of 64
};

//! Sets a region, of a multiple of 64 bytes, to a sum. It may be one of the summands.
using sum_function = void(const summand* terms, size_t count, uint8_t* out, size_t bytes);

//! The rows of an elimination, each after the one before.
struct tableau {
    static constexpr size_t most_bytes = 256;

    uint8_t* rows;
    size_t count;
    size_t row_bytes;      //!< a multiple of 64
    const uint8_t* tables; //!< all 256 coefficients in the kernel's form
};

//! Adds to each row its entry in \p column times \p pivot, which is none of the rows.
using substitute_function = void(const tableau& t, size_t column, const uint8_t* pivot);

substitute_function substitute_portable, substitute_avx2, substitute_gfni_avx2,
    substitute_gfni_avx512, substitute_neon;
sum_function sum_portable, sum_avx2, sum_gfni_avx2, sum_gfni_avx512, sum_neon;
multiply_function multiply_portable, multiply_avx2, multiply_gfni_avx2,
    multiply_gfni_avx512, multiply_neon;
shift_function shift_portable, shift_avx2, shift_gfni_avx2, shift_gfni_avx512, shift_neon;

} // namespace gr::streamcode::gf
