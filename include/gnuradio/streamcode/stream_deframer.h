#pragma once

#include <gnuradio/block.h>
#include <gnuradio/streamcode/code.h>
#include <gnuradio/streamcode/framing_stats.h>

#include <optional>

namespace gr::streamcode {

/*!
 * Takes a demodulator's bits, one a byte and of either polarity, and writes one frame for
 * each slot of air, except between transmissions.
 *
 * A frame that fails its check is zeros with the tag "erased". Other tags tell the
 * stream_decoder of pauses, jumps and transmissions. "stats" publishes the counters.
 */
class stream_deframer : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<stream_deframer>;

    //! The arguments are those of the stream_framer.
    static sptr make(const std::optional<code>& c, size_t packet_bytes);

    virtual stream_deframer_stats stats() const = 0;
};

} // namespace gr::streamcode
