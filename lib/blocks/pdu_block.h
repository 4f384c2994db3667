#pragma once

#include "blocks/pdu.h"
#include "blocks/symbols.h"
#include "blocks/warnings.h"
#include <gnuradio/block.h>

#include <mutex>

namespace gr::streamcode {

//! What the PDU blocks share: the ports "in", "out" and "stats", and an orderly end.
class pdu_block : virtual public gr::block
{
protected:
    pdu_block();

    // These three are called with d_mutex held.
    virtual void on_message(const pmt::pmt_t& message) = 0;
    virtual void on_flush() {}
    virtual pmt::pmt_t counters() const = 0;

    //! Handles what is queued on "in", which other ports can overtake, and then flushes.
    void drain_and_flush();

    bool has_backlog() { return nmsgs(symbols().in) > 0; }
    void publish_stats() { message_port_pub(symbols().stats, counters()); }

    mutable std::mutex d_mutex;

private:
    void handle(const pmt::pmt_t& message);

    uint64_t d_handled = 0;
    backlog_watch d_backlog;
};

} // namespace gr::streamcode
