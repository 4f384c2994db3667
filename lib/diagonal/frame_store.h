#pragma once

#include "diagonal/slot_ring.h"
#include "gf/aligned_bytes.h"
#include <gnuradio/streamcode/code.h>

namespace gr::streamcode {

/*!
 * The n x lanes pieces of each recent slot, all zero-padded to one stride.
 *
 * With one stride, a diagonal is a fixed list of addresses, and a recipe runs on it with
 * no set-up. The stride follows the widest recent piece: up at once, and down at leisure.
 */
class frame_store
{
public:
    //! Keeps \p span consecutive slots. More would only crowd the CPU's cache.
    frame_store(const code& c, int span);

    size_t stride() const { return d_stride; }

    //! Call this for each frame, before its pieces are put.
    void fit_stride(int64_t slot, size_t piece_bytes)
    {
        d_widths[slot] = piece_bytes;
        if (piece_bytes > d_stride)
            set_stride(piece_bytes);
        else if (piece_bytes < d_stride)
            consider_narrowing();
    }

    //! The pieces of the diagonal that starts at a slot, of which the first starts its
    //! frame.
    using diagonal = uint8_t* const*;

    //! Gives the next slot the memory of the oldest.
    diagonal next()
    {
        d_newest = d_newest + d_pieces < d_diagonals.size() ? d_newest + d_pieces : 0;
        return &d_diagonals[d_newest];
    }

    //! The block has \p bytes, and counts as padded to k x lanes pieces of \p
    //! piece_bytes.
    void put_block(diagonal d, const uint8_t* block, size_t bytes, size_t piece_bytes)
    {
        put(d[0], d_message_pieces, block, bytes, piece_bytes);
    }

    void put_parity(diagonal d, const uint8_t* parity, size_t piece_bytes)
    {
        const size_t count = d_pieces - d_message_pieces;
        put(d[0] + d_message_pieces * d_stride,
            count,
            parity,
            count * piece_bytes,
            piece_bytes);
    }

    //! Whether a block and parity of these sizes fill their pieces here exactly.
    bool is_unpadded(size_t bytes, size_t piece_bytes, size_t parity_piece_bytes) const
    {
        return piece_bytes == d_stride && parity_piece_bytes == d_stride &&
               bytes == d_message_pieces * d_stride;
    }

    size_t frame_bytes() const { return d_pieces * d_stride; }

private:
    void
    put(uint8_t* to, size_t count, const uint8_t* from, size_t bytes, size_t piece_bytes)
    {
        if (piece_bytes == d_stride)
            copy_padded(to, count * d_stride, from, bytes);
        else
            spread(to, count, from, bytes, piece_bytes);
    }

    void spread(
        uint8_t* to, size_t count, const uint8_t* from, size_t bytes, size_t piece_bytes);
    void consider_narrowing();
    void set_stride(size_t stride);

    const size_t d_lanes, d_message_pieces, d_pieces;
    size_t d_stride = 0;
    aligned_bytes d_memory;
    std::vector<uint8_t*> d_diagonals; //!< one after the other
    size_t d_newest = 0;
    slot_ring<size_t> d_widths; //!< of the last frame in each place
    size_t d_narrow_frames = 0;
};

} // namespace gr::streamcode
