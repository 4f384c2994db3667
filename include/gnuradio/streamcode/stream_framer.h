#pragma once

#include <gnuradio/block.h>
#include <gnuradio/streamcode/code.h>

#include <optional>

namespace gr::streamcode {

/*!
 * Takes the frames of a stream_encoder, and writes them back to back as packed bytes for
 * a modulator: whitened, and with 8 bytes more by which a stream_deframer finds each.
 *
 * Each transmission has the tag "tx_sob" on its first byte, and "tx_eob" on its last.
 */
class stream_framer : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<stream_framer>;

    /*!
     * \param c the encoder's code; with none, the input is bare packets
     * \param session a fixed number below 2,048, for reproducible simulations only
     * \param preamble_bytes before each transmission, for a transmitter to come up
     * \param tail_bytes after each, to push the last frame through a modem and a squelch.
     *        The stock QPSK modem's filters hold back 18 bytes.
     */
    static sptr make(const std::optional<code>& c,
                     size_t packet_bytes,
                     std::optional<uint32_t> session = std::nullopt,
                     size_t preamble_bytes = 0,
                     size_t tail_bytes = 22);

    //! The bytes that it writes for each packet.
    virtual size_t air_bytes() const = 0;
};

} // namespace gr::streamcode
