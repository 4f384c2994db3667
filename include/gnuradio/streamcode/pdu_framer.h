#pragma once

#include <gnuradio/block.h>
#include <gnuradio/streamcode/framing_stats.h>

#include <optional>

namespace gr::streamcode {

/*!
 * Writes the PDUs on "in", of up to 4,095 bytes, as packed bytes for a modulator. Each
 * has a preamble and a header, and idle bytes fill the gaps.
 *
 * In real time it paces itself, and drops a PDU that would wait for more than
 * half a second. On simulated time byte 0 is time 0, and it drops none.
 */
class pdu_framer : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<pdu_framer>;

    //! Whose clock it keeps to in real time. A radio's shows in how its bytes are taken.
    enum class pacing { machine, radio };

    /*!
     * \param bit_rate the modem's, in bits a second
     * \param bursts write no idle bytes, and tag each frame with "packet_len", "tx_sob"
     * and "tx_eob"
     * \param lead_ms how far it may write ahead of that clock
     * \param whiten false to talk to the stock blocks
     * \param inner_code send each PDU in a convolutional code of rate 1/2
     * \param preamble_bytes before each frame: by default 4, or 16 in bursts
     * \param tail_bytes behind each frame: by default 0, or 16 in bursts
     *
     * Throws std::invalid_argument with the setting that is out of range.
     */
    static sptr make(double bit_rate,
                     bool bursts = false,
                     double lead_ms = 20,
                     bool whiten = true,
                     bool inner_code = false,
                     pacing paced_by = pacing::machine,
                     std::optional<size_t> preamble_bytes = std::nullopt,
                     std::optional<size_t> tail_bytes = std::nullopt);

    //! For a link_sender: a PDU takes as long as its bytes and frame_cost() more do at
    //! data_bit_rate().
    virtual size_t frame_cost() const = 0;
    virtual double data_bit_rate() const = 0;

    virtual double bit_rate() const = 0;
    virtual void set_bit_rate(double bit_rate) = 0;

    virtual pdu_framer_stats stats() const = 0;
};

} // namespace gr::streamcode
