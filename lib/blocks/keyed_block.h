#pragma once

#include "blocks/record_block.h"

namespace gr::streamcode {

/*!
 * An encoder of equal packets, which sends them in transmissions.
 *
 * One ends with a packet that has the tag "tx_eob", when the key is released, and with
 * the input. Then tau closing frames follow, whose packets are zeros.
 */
class keyed_block : public record_block
{
protected:
    keyed_block(int tau, size_t packet_bytes, size_t out_bytes);

    //! Any thread may call it.
    void post_keyed(bool keyed);

    //! Writes one frame. Of the marks, only begins and closing are set.
    virtual void encode(const uint8_t* packet,
                        const framing::slot_marks& marks,
                        std::vector<tag_t>& tags) = 0;

    void on_restart() override;
    void on_end() override;

private:
    void convert(const uint8_t* packet, std::vector<tag_t>& tags) final;
    void take_key(const pmt::pmt_t& message);
    void close();

    const uint32_t d_tau;
    const std::vector<uint8_t> d_zeros;
    enum class state { unused, sending, ended } d_state = state::unused;
    bool d_is_keyed = true;
    uint64_t d_bad_keys = 0;
};

} // namespace gr::streamcode
