#pragma once

#include <gnuradio/block.h>
#include <gnuradio/streamcode/framing_stats.h>

#include <optional>

namespace gr::streamcode {

/*!
 * Takes a demodulator's bits, of either polarity, and sends the frames of a pdu_framer on
 * "out", with the inner code or without.
 *
 * It checks only their headers: the link and the PDU coders have checksums of their own.
 */
class pdu_deframer : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<pdu_deframer>;

    //! \param bit_rate for simulated time: each PDU gets the "sim_time_ms" of its last
    //! bit
    //! \param soft take floats, positive for 1, and not one bit a byte
    static sptr make(std::optional<double> bit_rate = std::nullopt,
                     bool whiten = true,
                     bool soft = false);

    virtual pdu_deframer_stats stats() const = 0;
};

} // namespace gr::streamcode
