#pragma once

#include <gnuradio/block.h>
#include <gnuradio/streamcode/code.h>

namespace gr::streamcode {

//! Each packet adds to one of the first four, and each slot to passed or to failed.
struct soft_decoder_stats {
    uint64_t received = 0;  //!< in a frame that passed its check
    uint64_t recovered = 0; //!< from such frames alone, as an erasure
    uint64_t corrected = 0; //!< from soft bits
    uint64_t lost = 0;
    uint64_t passed = 0;
    uint64_t failed = 0;
    uint64_t missing = 0; //!< this and the next three as in stream_deframer_stats
    uint64_t paused = 0;
    uint64_t resyncs = 0;
    uint64_t inverted = 0;
    uint64_t frame_bytes = 0; //!< this and the rest as in decoder_stats
    uint64_t packet_bytes = 0;
    uint64_t delay_slots = 0;
    uint64_t ended = 0;
};

/*!
 * Takes the soft bits of a soft_encoder's frames, of any scale and either polarity, and
 * writes one packet for each slot, tau slots late, except between transmissions.
 *
 * A lost packet is zeros with the tag "erased". "stats" publishes the counters.
 */
class soft_decoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<soft_decoder>;

    static sptr make(const code& c, size_t packet_bytes);

    virtual soft_decoder_stats stats() const = 0;
};

} // namespace gr::streamcode
