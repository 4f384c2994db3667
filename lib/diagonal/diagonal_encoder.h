#pragma once

#include "gf/aligned_bytes.h"
#include "gf/matrix.h"
#include <gnuradio/streamcode/code.h>

namespace gr::streamcode {

/*!
 * The paper's diagonal embedding. Symbol i of slot d + i, for i < k, and parity j of slot
 * d + k + j, for j < b, make up diagonal d, which is a codeword.
 *
 * It is the paper's shift register: message symbol i waits k - i slots, the matrix turns
 * a whole diagonal into parity, and parity j waits j slots more. Blocks may differ in
 * size. Their pieces count as zero-padded, so all that waits is zero past the parity's
 * width.
 */
class diagonal_encoder
{
public:
    //! A block is a prefix, a payload, and zeros up to k x lanes pieces of piece_bytes.
    struct block {
        const uint8_t* prefix;
        size_t prefix_bytes; //!< at most one piece
        const uint8_t* payload;
        size_t payload_bytes;
        size_t piece_bytes;
    };

    diagonal_encoder(const code& c, const gf::kernel& kernel);

    /*!
     * Takes the next slot's block. Writes its payload, then b x lanes pieces of parity.
     *
     * \p parity_piece_bytes must be at least the piece size of each of the last n - 1
     * blocks.
     */
    void encode(const block& b, size_t parity_piece_bytes, uint8_t* out)
    {
        const size_t width = parity_piece_bytes, bytes = b.payload_bytes;
        const size_t missing = d_lines.columns * width - bytes; // prefix and padding
        // Mending pays where the kernel does the copies, and only the end pieces need it.
        const bool is_direct =
            missing == 0 || (d_matrix.feeds_all() && missing <= width && bytes >= width);
        if (b.piece_bytes != width || width > d_lines.stride || !is_direct)
            return encode_padded(b, width, out);
        shift({ b.prefix_bytes, bytes, width }, b.payload, out, out + bytes);
        if (missing > 0)
            mend_ends(b);
    }

private:
    //! How a step cuts its fresh bytes into pieces. They lack the block's prefix.
    struct cut {
        size_t prefix_bytes, bytes, width;
    };

    void shift(const cut& c, const uint8_t* fresh, uint8_t* copy, uint8_t* out)
    {
        if (c.prefix_bytes != d_cut.prefix_bytes || c.bytes != d_cut.bytes ||
            c.width != d_cut.width)
            set_cut(c.prefix_bytes, c.bytes, c.width);
        d_lines.fresh = fresh;
        d_lines.copy = copy;
        d_lines.out = out;
        d_matrix.shift(d_lines, c.width);
    }

    void set_cut(size_t prefix_bytes, size_t bytes, size_t width);
    void mend_ends(const block& b);
    void encode_padded(const block& b, size_t parity_piece_bytes, uint8_t* out);
    void widen_lines(size_t bytes);

    gf::arena d_arena;
    const gf::matrix d_matrix;
    aligned_bytes d_memory, d_padded, d_wide_parity;
    cut d_cut{};
    gf::delay_lines d_lines{};
};

} // namespace gr::streamcode
