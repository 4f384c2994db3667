#pragma once

#include "diagonal/slot_ring.h"
#include "framing/place.h"

#include <algorithm>

namespace gr::streamcode::soft {

/*!
 * Remembers the packets that were given out, for when bits come twice.
 *
 * The counter then goes back, but so it may for another sender. So a packet is held back
 * only if it is one that has gone out, or if it was lost from a run that has.
 */
class given_packets
{
public:
    void clear() { *this = {}; }

    //! Returns false, and changes nothing, if the packet must not go out.
    bool add(uint32_t counter, uint32_t check)
    {
        packet& known = d_packets[counter];
        const uint32_t ahead = (counter - d_newest) % framing::place::lap;
        const uint32_t behind = (d_newest - counter) % framing::place::lap;
        const bool has_counter = known.run > 0 && known.counter == counter;
        if ((has_counter && known.check == check) ||
            (behind < d_run_slots && !(has_counter && known.run == d_run)))
            return false;
        const bool goes_on = 0 < ahead && ahead <= longest_gap;
        d_run += !goes_on;
        d_run_slots = goes_on ? std::min(d_run_slots + ahead, slots) : longest_gap;
        d_newest = counter;
        known = { counter, check, d_run };
        return true;
    }

private:
    static constexpr uint32_t slots = 1024, longest_gap = 32;

    struct packet {
        uint32_t counter, check;
        uint64_t run;
    };

    slot_ring<packet> d_packets{ slots };
    uint64_t d_run = 1;
    uint32_t d_newest = 0, d_run_slots = 0;
};

} // namespace gr::streamcode::soft
