#pragma once

// The files of the instruction sets include this header. It must define no function: the
// linker could keep a copy compiled for instructions that the CPU lacks.

#include <cstddef>
#include <cstdint>

namespace gr::streamcode::gf {

//! The most outputs that a kernel keeps in registers during one pass over its inputs.
constexpr int max_tile_outputs = 8;

struct tile;
struct delay_lines;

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
 * A tile's part in one step of a shift register. It multiplies the oldest pieces of the
 * columns, and swaps each product for the oldest piece of its row.
 *
 * An encoder is bound by its copies as much as by its products. So a tile that `feeds`
 * puts in the fresh pieces in the same pass, in place, which keeps the cache small.
 */
using step_function = void(const tile& t, const delay_lines& lines, size_t bytes);

//! Some rows of a matrix, without the columns in which all of them are zero.
struct tile {
    int outputs;             //!< rows: 1 to max_tile_outputs
    int ones;                //!< columns that hold 1 in every row, and are merely added
    int products;            //!< all other columns
    const uint16_t* rows;    //!< the output region of each row
    const uint16_t* columns; //!< the input region of each column, the ones first
    const uint8_t* tables;   //!< the coefficients in the kernel's form, column by column

    /*!
     * If not null, `tables` has all 256 coefficients, and these say where the tile's are.
     * That is slower to read, but for a wide tile much faster to write. It is only for
     * the multiply_function of a vector kernel, and for max_tile_outputs rows.
     */
    const uint16_t* offsets;

    //! Its rows and its columns are consecutive, and no later tile reads those columns.
    bool feeds;

    // A kernel has code for each shape of tile, and picks it once.
    multiply_function* multiply = nullptr;
    step_function* step = nullptr;
};

//! Sets the functions of a tile that is otherwise complete.
using prepare_function = void(tile& t);

/*!
 * A shift register: a delay line for each column of a matrix, and then one for each row.
 *
 * A line is a ring of pieces. Each starts on a multiple of 64 bytes, and is zero from its
 * end to the next such multiple.
 */
struct delay_lines {
    static constexpr int most = 512;

    // The bytes of one step.
    const uint8_t* fresh; //!< has a piece for each column's line, where `start` says
    uint8_t* copy;        //!< takes those at the same places, and may be `fresh` itself
    uint8_t* out;         //!< takes the pieces that leave the rows' lines, in a run

    uint8_t* memory;
    uint32_t stride;    //!< between the pieces of a line
    uint32_t columns;   //!< the number of columns
    uint32_t count;     //!< the number of lines
    uint32_t undelayed; //!< the rows below this, at most 2, bypass their lines

    // Fixed sizes let a kernel reach all of these from one register.
    alignas(64) uint32_t oldest[most], first[most], end[most]; //!< offsets into `memory`
    uint32_t start[most / 2];                                  //!< offsets into `fresh`
};

//! Ends a step: moves every line on by one piece.
using turn_function = void(delay_lines& lines);

//! Puts in the fresh pieces of some columns.
void feed(const delay_lines& lines, const uint16_t* columns, int count, size_t bytes);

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
prepare_function prepare_portable, prepare_avx2, prepare_gfni_avx2, prepare_gfni_avx512,
    prepare_neon;
turn_function turn_portable, turn_avx2, turn_gfni_avx2, turn_gfni_avx512, turn_neon;

} // namespace gr::streamcode::gf
