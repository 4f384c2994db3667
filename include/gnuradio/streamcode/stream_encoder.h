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
 *
 * The tag "tx_eob" on a packet ends a transmission: tau closing frames follow at once,
 * and the next packet begins another.
 */
class stream_encoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<stream_encoder>;

    static sptr make(const code& c, size_t packet_bytes);

    //! False ends the transmission, and packets are dropped until true. So does the port
    //! "keyed".
    virtual void set_keyed(bool keyed) = 0;
};

} // namespace gr::streamcode
