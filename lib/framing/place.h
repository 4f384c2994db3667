#pragma once

#include <cstdint>

namespace gr::streamcode::framing {

//! Where a frame stands in its transmission.
struct place {
    //! A frame is young in the first so many slots. No diagonal reaches further back.
    static constexpr uint32_t young_slots = 256;
    static constexpr uint32_t lap = 1 << 19, sessions = lap / young_slots;

    bool is_young;
    uint32_t counter; //!< starts at young_slots times the session

    //! From 1 to tau in the closing frames, which follow the last packet. Otherwise 0.
    uint32_t closing = 0;

    uint32_t session() const { return counter / young_slots; } //!< while it is young

    //! The frames that the sender wrote before this one; young_slots if it is no fewer.
    uint32_t age() const { return is_young ? counter % young_slots : young_slots; }

    place after(uint64_t slots) const
    {
        return { age() + slots < young_slots,
                 uint32_t((counter + slots) % lap),
                 closing > 0 ? uint32_t(closing + slots) : 0 };
    }

    //! For up to age() slots.
    place before(uint32_t slots) const
    {
        return { is_young,
                 (counter - slots) % lap,
                 closing > slots ? closing - slots : 0 };
    }

    bool is_same_slot(const place& other) const
    {
        return is_young == other.is_young && counter == other.counter;
    }
};

} // namespace gr::streamcode::framing
