#pragma once

#include "framing/place.h"

#include <optional>

namespace gr::streamcode::framing {

//! What a decoder must know of a slot besides its frame. Between blocks, these are tags.
struct slot_marks {
    //! From this age on, a frame's past is unknown.
    static constexpr uint32_t unknown_age = place::young_slots;

    //! The frame does not follow the one before. This is its place::age().
    std::optional<uint32_t> resync;

    //! The transmission before this slot has ended, and none of its packets is left.
    bool begins = false;

    //! So many of the erased slots just before this one were a pause of the sender.
    uint64_t paused = 0;

    uint32_t closing = 0; //!< as in place
};

} // namespace gr::streamcode::framing
