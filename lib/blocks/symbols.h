#pragma once

#include <gnuradio/tags.h>

namespace gr::streamcode {

//! The names of ports, keys and tags. Interning takes a lock, so it is done once.
struct symbol_table {
    const pmt::pmt_t in = pmt::intern("in");
    const pmt::pmt_t out = pmt::intern("out");
    const pmt::pmt_t flush = pmt::intern("flush");
    const pmt::pmt_t stats = pmt::intern("stats");
    const pmt::pmt_t lost = pmt::intern("lost");
    const pmt::pmt_t slot = pmt::intern("slot");
    const pmt::pmt_t recovered = pmt::intern("recovered");
    const pmt::pmt_t delay = pmt::intern("delay");
    const pmt::pmt_t sim_time_ms = pmt::intern("sim_time_ms");
    const pmt::pmt_t erased = pmt::intern("erased");

    //! On a frame: its packet was erased before it reached the encoder.
    const pmt::pmt_t erased_earlier = pmt::intern("erased_earlier");

    //! On a frame: the encoder has started again, with only zeros before it.
    const pmt::pmt_t encoder_restart = pmt::intern("encoder_restart");

    //! On a frame: it does not follow the one before. The value counts the frames that
    //! its encoder wrote before it.
    const pmt::pmt_t resync = pmt::intern("resync");

    //! On a frame: the two other fields of framing::slot_marks.
    const pmt::pmt_t pause = pmt::intern("pause"), closing = pmt::intern("closing");

    const pmt::pmt_t keyed = pmt::intern("keyed");
    const pmt::pmt_t tx_sob = pmt::intern("tx_sob"), tx_eob = pmt::intern("tx_eob");
};

inline const symbol_table& symbols()
{
    static const symbol_table table;
    return table;
}

inline bool says_erased(const tag_t& tag)
{
    return tag.key == symbols().erased && !pmt::is_false(tag.value);
}

} // namespace gr::streamcode
