#pragma once

#include "framing/place.h"

#include <optional>

namespace gr::streamcode::framing {

//! A frame in the bits.
struct sighting {
    uint64_t end; //!< the position behind its last bit
    place where;
    bool is_inverted;
    bool is_certain; //!< it has passed its check, and was not only known by its header
};

//! The next frame's likely places: if the sender has paused, and if it has gone on.
struct expectation {
    place after_pause, after_fade;
};

//! How a slot_keeper gets at the frames of one format. A position counts the bits so far.
class frame_finder
{
public:
    virtual uint64_t position() const = 0;

    //! Reads on to the end of the next frame, but not past \p until or the bits at hand.
    virtual std::optional<sighting> find(uint64_t until,
                                         const std::optional<expectation>& expected) = 0;

    //! Whether the bits from this position on show that the sender has ended.
    virtual bool has_tail_at(uint64_t /*start*/) const { return false; }

protected:
    ~frame_finder() = default;
};

} // namespace gr::streamcode::framing
