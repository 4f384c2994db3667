#pragma once

#include "common/notices.h"
#include "diagonal/diagonal_decoder.h"
#include "wire/frame.h"
#include <gnuradio/streamcode/decoder.h>

namespace gr::streamcode {

constexpr const char* on_padding =
    "Frames do not end where they should, as when a modem pads them, and cannot repair "
    "losses. Strip the trailing bytes. Or put packets of one size through stream_encoder "
    "and stream_framer, and any others through link_sender and link_receiver.";

//! After a sign of padding, parity is not trusted for so many slots.
constexpr int64_t distrusted_slots = 64;

/*!
 * Turns the frames of one session into packets: each once, in order, by its deadline.
 *
 * Slots here are 64-bit and do not wrap.
 */
class sequencer
{
public:
    //! Starts at slot \p first. Gaps before \p counted_from do not count as lost.
    sequencer(const code& c,
              recipe_cache& recipes,
              bool ordered,
              decoder_stats& stats,
              notices& notices,
              int64_t first,
              int64_t counted_from);

    void accept(int64_t slot,
                const frame& f,
                const std::shared_ptr<void>& context,
                decoder::listener& out);

    //! How many slots a frame would leave out, of those that count as lost.
    int64_t skipped_by(int64_t slot) const
    {
        return std::max<int64_t>(0, slot - std::max(clock() + 1, d_counted_from));
    }

    void distrust_parity(int64_t from);

    //! Delivers what waits behind the gaps, which stay open.
    void deliver_held(decoder::listener& out);

    //! Gives up every gap, and delivers what is held.
    void flush(decoder::listener& out);

private:
    enum class fate { missing, held, delivered, filler };

    struct slot_state {
        fate state = fate::missing;
        bool recovered = false;
        size_t payload_bytes = 0;
        std::shared_ptr<void> context;
        size_t parity_piece_bytes = 0; //!< 0 until its frame has come
    };

    int64_t clock() const { return d_diagonals.clock(); }
    void advance_to(int64_t slot, decoder::listener& out);
    void admit(int64_t slot, const frame& f, const std::shared_ptr<void>& context);
    bool is_padded(int64_t slot) const;
    bool shows_padding(int64_t recovered) const;
    void try_to_recover(int64_t slot, bool checked, const std::shared_ptr<void>& context);
    bool ends_in_zeros(int64_t slot, size_t block_bytes, size_t piece_bytes) const;
    void release(int64_t deadline_passed, int64_t now, decoder::listener& out);
    void deliver(int64_t slot, int64_t now, decoder::listener& out);
    void give_up_through(int64_t slot);
    void end_lost_run(decoder::listener& out);

    const frame_format d_format;
    const int d_tau, d_n, d_pieces;
    const bool d_ordered;
    decoder_stats& d_stats;
    notices& d_notices;
    diagonal_decoder d_diagonals;
    slot_ring<slot_state> d_slots;
    aligned_bytes d_gathered;

    int64_t d_next; //!< every slot before this one is delivered or given up
    const int64_t d_counted_from;
    uint64_t d_lost_run = 0;           //!< lost and unreported slots just before d_next
    int64_t d_parity_trusted_from = 0; //!< no recovery is tried before this slot comes
};

} // namespace gr::streamcode
