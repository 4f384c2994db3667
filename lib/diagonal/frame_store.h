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
    //! Keeps at least \p span consecutive slots.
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

    //! The block has \p bytes, and counts as padded to k x lanes pieces of \p
    //! piece_bytes.
    void put_block(int64_t slot, const uint8_t* block, size_t bytes, size_t piece_bytes)
    {
        put(pieces_of(slot), d_message_pieces, block, bytes, piece_bytes);
    }

    void put_parity(int64_t slot, const uint8_t* parity, size_t piece_bytes)
    {
        const size_t count = d_pieces - d_message_pieces;
        put(pieces_of(slot) + d_message_pieces * d_stride,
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

    uint8_t* pieces_of(int64_t slot) const { return diagonal(slot)[0]; }

    //! The pieces of the diagonal that starts at this slot. The list never moves.
    uint8_t* const* diagonal(int64_t slot) const { return d_diagonals[slot].data(); }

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
    slot_ring<std::vector<uint8_t*>> d_diagonals;
    slot_ring<size_t> d_widths; //!< of the last frame in each place
    size_t d_narrow_frames = 0;
};

} // namespace gr::streamcode
