#pragma once

#include "framing/frame_finder.h"
#include "framing/slot_marks.h"
#include <gnuradio/streamcode/framing_stats.h>

#include <deque>

namespace gr::streamcode::framing {

/*!
 * Makes one slot, heard or erased, of each slot of air, until a transmission is over.
 *
 * A slot is erased if no frame has ended half a slot after its own end. The next frame's
 * counter then tells how many slots have truly passed. If those are more, bits were
 * missing, and erased slots are added. If they are fewer, bits were added, and the erased
 * slots that were too many are a pause.
 */
class slot_keeper
{
public:
    struct slot {
        slot_marks marks;
        std::optional<sighting> frame; //!< which is then the finder's latest
        std::optional<uint64_t> end;   //!< of its bits, unless they are missing
    };

    //! \p tau and \p n are those of the code, or 0 for bare packets.
    slot_keeper(frame_finder& finder, uint64_t slot_bits, int tau, int n);

    //! Empty if the finder needs more bits first.
    std::optional<slot> next();

    //! No more bits will come, so a whole slot need not wait for a late frame.
    void finish();

    //! Whether closing frames have been heard, and more are due.
    bool is_closing() const { return !d_is_over && d_next && d_next->closing > 0; }

    //! Takes the closing frames that are due for erased.
    void close();

    bool is_over() const { return d_is_over; }
    bool holds_slots() const { return !d_ready.empty(); }

    //! The reader has missed slots, and must be told with the next ones.
    void restart();

    const stream_deframer_stats& stats() const { return d_stats; }

private:
    void take(const sighting& frame);
    void miss();
    void erase(std::optional<uint64_t> end);
    void add(slot s);
    std::optional<uint64_t> slots_before(const place& p) const;

    frame_finder& d_finder;
    const uint64_t d_slot_bits;
    const uint32_t d_tau, d_n, d_most_missing;
    uint64_t d_slot_end;

    std::optional<place> d_next; //!< the one after the last frame that was heard
    uint64_t d_erased = 0;       //!< slots since that frame
    uint32_t d_protected = 0;    //!< slots for which a certain frame may still be of use
    bool d_is_over = false, d_has_restarted = false;

    slot_marks d_marks; //!< for the next slot
    std::deque<slot> d_ready;
    stream_deframer_stats d_stats;
};

} // namespace gr::streamcode::framing
