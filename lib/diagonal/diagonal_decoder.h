#pragma once

#include "diagonal/frame_store.h"
#include "diagonal/recipe_cache.h"
#include "diagonal/slot_ring.h"

#include <algorithm>
#include <utility>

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
    int64_t oldest() const { return d_oldest; }

    bool received(int64_t slot) const { return d_received.test(slot - oldest()); }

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
        return d_slots[slot].known_symbols == d_k ||
               (d_short ? rebuild<1>(slot) : rebuild<diagonal_mask::most_words>(slot));
    }

    //! The recovered block is wrong, so the slot's own frame may still replace it.
    void reject(int64_t slot) { d_slots[slot].known_symbols = 0; }

    //! The block of a slot for which recover() returned true.
    const uint8_t* block(int64_t slot) const { return d_slots[slot].pieces[0]; }

    //! The pieces of a block lie this far apart, padded with zeros.
    size_t stride() const { return d_frames.stride(); }

private:
    //! A slot, and the diagonal that starts there.
    struct alignas(64) slot_state {
        diagonal_mask recovered; //!< in the diagonal
        frame_store::diagonal pieces;
        slot_state* before;
        int known_symbols = 0; //!< in the slot's block, those below this one are known
    };

    void open_next();
    void skip_to(int64_t slot);

    template <int Words>
    bool rebuild(int64_t slot);
    template <int Words>
    void solve(slot_state& diagonal, diagonal_mask known);

    const int d_k, d_n, d_span;
    const bool d_short; //!< all masks fit their first word
    recipe_cache& d_recipes;
    frame_store d_frames;
    slot_ring<slot_state> d_slots;
    int64_t d_clock = -1, d_oldest = -d_span;
    int64_t d_last_gap = 0; //!< the newest slot that the clock passed without its frame

    diagonal_mask d_received; //!< a bit for each slot, from the oldest on
    diagonal_mask d_coordinates, d_parity_coordinates;
};

// These run in every slot, where a call would cost as much as they do.

inline void diagonal_decoder::advance_to(int64_t newest)
{
    if (newest > d_clock + 1)
        skip_to(newest - 1);
    if (newest > d_clock)
        open_next();
}

inline void diagonal_decoder::open_next()
{
    if (!d_received.test(d_span - 1))
        d_last_gap = d_clock;
    d_oldest++;
    slot_state& s = d_slots[++d_clock];
    s.pieces = d_frames.next();
    s.known_symbols = 0;
    s.recovered = {};
    if (d_short)
        d_received.words[0] >>= 1;
    else
        d_received = d_received.without_first(1);
}

inline void diagonal_decoder::store(int64_t slot,
                                    const uint8_t* block,
                                    size_t bytes,
                                    size_t piece_bytes,
                                    const uint8_t* parity,
                                    size_t parity_piece_bytes)
{
    // First, so that a frame for which there is no memory stays erased.
    d_frames.fit_stride(slot, std::max(piece_bytes, parity_piece_bytes));
    slot_state& s = d_slots[slot];
    d_received.set(slot - oldest());
    const bool wants_block = std::exchange(s.known_symbols, d_k) < d_k;
    // Parity protects the n - 1 slots before it. If all of them arrived, nobody reads it.
    const bool wants_parity = slot - d_last_gap < d_n;
    if (wants_block && wants_parity && parity == block + bytes &&
        d_frames.is_unpadded(bytes, piece_bytes, parity_piece_bytes)) {
        std::memcpy(s.pieces[0], block, d_frames.frame_bytes());
        return;
    }
    if (wants_block)
        d_frames.put_block(s.pieces, block, bytes, piece_bytes);
    if (wants_parity)
        d_frames.put_parity(s.pieces, parity, parity_piece_bytes);
}

} // namespace gr::streamcode
