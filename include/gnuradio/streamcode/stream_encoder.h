#pragma once

#include <gnuradio/block.h>
#include <gnuradio/streamcode/code.h>

namespace gr::streamcode {

/*!
 * Writes a frame of code::coded_size(packet_bytes) bytes for each packet of a byte
 * stream.
 *
 * At the end of its input it pads a partial packet with zeros and adds tau frames of zero
 * payload. Tags stay with their packet.
 */
class stream_encoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<stream_encoder>;

    static sptr make(const code& c, size_t packet_bytes);
};

} // namespace gr::streamcode
