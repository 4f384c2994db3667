#pragma once

#include "diagonal/frame_store.h"
#include "diagonal/recipe_cache.h"
#include "diagonal/slot_ring.h"

namespace gr::streamcode {

/*!
 * Keeps the frames of the last k + tau slots, and recovers erased blocks from them.
 *
 * Diagonals are independent codewords, so solving each alone is optimal for the stream.
 * Slots below 0 are known zeros. Nothing is solved until recover() asks for it.
 */
class diagonal_decoder
{
public:
    //! Decoders of one code, on one thread, may share their \p recipes.
    diagonal_decoder(const code& c, recipe_cache& recipes);

    //! Forgets everything. The next slot is 0.
    void reset();

    //! Moves the clock forward, at a cost that does not grow with the distance.
    void advance_to(int64_t slot);

    //! The newest slot.
    int64_t clock() const { return d_clock; }

    //! The oldest slot that is kept. The functions below take slots from here to the
    //! clock.
    int64_t oldest() const { return d_clock - d_span + 1; }

    bool received(int64_t slot) const { return word_of(slot) >> (slot & 63) & 1; }

    //! The block has \p bytes, and counts as padded to k x lanes pieces of \p
    //! piece_bytes.
    void store(int64_t slot,
               const uint8_t* block,
               size_t bytes,
               size_t piece_bytes,
               const uint8_t* parity,
               size_t parity_piece_bytes);

    //! Whether the block of one of the last tau + 1 slots is known, or can be made so.
    bool recover(int64_t slot)
    {
        return d_slots[slot].known_symbols == d_k || rebuild(slot);
    }

    //! The recovered block is wrong, so the slot's own frame may still replace it.
    void reject(int64_t slot) { d_slots[slot].known_symbols = 0; }

    //! The block of a slot for which recover() returned true.
    const uint8_t* block(int64_t slot) const { return d_frames.pieces_of(slot); }

    //! The pieces of a block lie this far apart, padded with zeros.
    size_t stride() const { return d_frames.stride(); }

private:
    struct slot_state {
        int known_symbols = 0;   //!< the symbols below this one are known
        diagonal_mask recovered; //!< in the diagonal that starts at this slot
    };

    uint64_t word_of(int64_t slot) const
    {
        return d_received[uint64_t(slot) / 64 % d_received.size()];
    }
    uint64_t& word_of(int64_t slot)
    {
        return d_received[uint64_t(slot) / 64 % d_received.size()];
    }

    bool rebuild(int64_t slot);
    void solve(int64_t diagonal);

    const int d_k, d_n, d_span;
    recipe_cache& d_recipes;
    frame_store d_frames;
    slot_ring<slot_state> d_slots;
    int64_t d_clock = -1;
    int64_t d_last_gap = 0; //!< the newest slot that the clock passed without its frame

    //! A ring of one bit a slot, which is zero for the 256 slots after the clock.
    std::array<uint64_t, 16> d_received{};
    diagonal_mask d_coordinates, d_parity_coordinates;
};

} // namespace gr::streamcode
