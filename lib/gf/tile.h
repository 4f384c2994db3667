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
};

/*!
 * Sets each output region of a tile to its row times the input regions.
 *
 * Regions have any length and alignment, and no byte outside them is touched. An output
 * may also be an input only if \p bytes is a multiple of 64.
 */
using multiply_function = void(const tile& t,
                               const uint8_t* const* in,
                               uint8_t* const* out,
                               size_t bytes);

multiply_function multiply_portable;
multiply_function multiply_avx2;
multiply_function multiply_gfni_avx2;
multiply_function multiply_gfni_avx512;
multiply_function multiply_neon;

} // namespace gr::streamcode::gf
