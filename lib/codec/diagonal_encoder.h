#pragma once

#include "codec/aligned_bytes.h"
#include "gf/matrix.h"
#include <gnuradio/streamcode/code.h>

namespace gr::streamcode {

/*!
 * The paper's diagonal embedding. Symbol i of slot d + i, for i < k, and parity j of slot
 * d + k + j, for j < b, make up diagonal d, which is a codeword.
 *
 * Each slot computes all the parity of one diagonal in one pass, and keeps what later
 * frames will carry. Blocks may differ in size: their pieces count as zero-padded.
 */
class diagonal_encoder
{
public:
    //! Parity pieces are never smaller than \p min_piece_bytes.
    diagonal_encoder(const code& c, size_t min_piece_bytes, const gf::kernel& kernel);

    //! The size of the next slot's parity pieces: the largest of the last n - 1 slots.
    size_t parity_piece_bytes() const { return d_width; }

    /*!
     * Writes the next slot's b x lanes parity pieces, and takes its block.
     *
     * The block has \p bytes, and counts as padded to k x lanes pieces of \p piece_bytes.
     */
    void encode(const uint8_t* block, size_t bytes, size_t piece_bytes, uint8_t* parity);

private:
    void write_parity(uint8_t* parity);
    void keep_block(const uint8_t* block, size_t bytes, size_t piece_bytes);
    void note_piece_size(size_t piece_bytes);
    void set_stride(size_t stride);

    const int d_k, d_b, d_lanes;
    gf::arena d_memory;
    const gf::matrix d_matrix;

    // Two rings whose pieces lie d_stride apart: the blocks of the last k slots, and the
    // parity of the next b. This slot's rows are d_block_row and d_parity_row.
    size_t d_stride = 0;
    aligned_bytes d_blocks, d_parity;
    int d_block_row = 0, d_parity_row = 0;
    std::vector<size_t> d_block_widths; //!< per row: past this, its pieces are zeros
    std::vector<size_t>
        d_parity_widths;  //!< per row: the width of the diagonal computed then
    int d_narrow_for = 0; //!< slots until all parity is d_stride wide

    // The pieces of a diagonal, for each position of the rings.
    std::vector<const uint8_t*> d_inputs;
    std::vector<uint8_t*> d_outputs;

    std::vector<size_t> d_recent; //!< the piece sizes of the last n - 1 slots, as a ring
    size_t d_oldest = 0;
    size_t d_width;
};

} // namespace gr::streamcode
