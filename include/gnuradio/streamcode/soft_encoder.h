#pragma once

#include <gnuradio/block.h>
#include <gnuradio/streamcode/code.h>

#include <optional>

namespace gr::streamcode {

/*!
 * Gives each packet of a byte stream a check, encodes it, and writes its frame as packed
 * bytes for a modulator.
 *
 * The tag "tx_eob" on a packet ends a transmission, and so does the end of the input.
 * Each has "tx_sob" on its first byte, and "tx_eob" on its last.
 */
class soft_encoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<soft_encoder>;

    //! The last three arguments are those of the stream_framer.
    static sptr make(const code& c,
                     size_t packet_bytes,
                     std::optional<uint32_t> session = std::nullopt,
                     size_t preamble_bytes = 0,
                     size_t tail_bytes = 22);

    //! The bytes that it writes for each packet.
    virtual size_t air_bytes() const = 0;

    //! False ends the transmission, and packets are dropped until true. So does the port
    //! "keyed".
    virtual void set_keyed(bool keyed) = 0;
};

} // namespace gr::streamcode
