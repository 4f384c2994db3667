#pragma once

#include <cstdint>

namespace gr::streamcode {

//! Each slot that was written adds to passed or to erased.
struct stream_deframer_stats {
    uint64_t passed = 0;
    uint64_t erased = 0;
    uint64_t missing = 0; //!< erased slots that were added because the bits lacked them
    uint64_t resyncs = 0; //!< times that the sender restarted, or jumped further
    uint64_t mismatched = 0; //!< frames of another code
    uint64_t paused = 0;     //!< erased slots that turned out to be a pause of the sender
    uint64_t inverted = 0;   //!< frames that were found with all bits inverted
    uint64_t ended = 0;      //!< 1 between transmissions
};

//! Each message adds to one of the first four.
struct pdu_framer_stats {
    uint64_t frames = 0;    //!< taken to be sent
    uint64_t dropped = 0;   //!< would have waited too long
    uint64_t too_long = 0;  //!< of more than 4,095 bytes
    uint64_t malformed = 0; //!< no PDUs of bytes
    uint64_t bad_times = 0; //!< PDUs whose sim_time_ms did not fit
    uint64_t air_bytes = 0; //!< all that was written
    uint64_t idle_bytes = 0;
};

struct pdu_deframer_stats {
    uint64_t frames = 0;
    uint64_t frame_bytes = 0;
    uint64_t bad_headers = 0; //!< an access code with no sound length behind it
    uint64_t inverted = 0;    //!< frames that came with every bit inverted
};

} // namespace gr::streamcode
