#pragma once

#include "blocks/exception_guard.h"
#include "blocks/pdu.h"
#include "blocks/subscribers.h"
#include "blocks/symbols.h"
#include "blocks/warnings.h"
#include <gnuradio/block.h>

#include <mutex>

namespace gr::streamcode {

/*!
 * What the PDU blocks share: the ports "in", "out" and "stats", and an orderly end.
 *
 * What a handler or a timer's callback throws is logged, and the block goes on.
 */
class pdu_block : virtual public gr::block
{
protected:
    pdu_block();

    //! Hides GNU Radio's, so that every handler is guarded.
    template <class Handler>
    void set_msg_handler(const pmt::pmt_t& port, Handler handler)
    {
        gr::block::set_msg_handler(port, [this, handler](const pmt::pmt_t& message) {
            guarded([&] { handler(message); });
        });
    }

    //! Hides GNU Radio's, to be quicker on "out". It is called with d_mutex held.
    void message_port_pub(const pmt::pmt_t& port, const pmt::pmt_t& message)
    {
        if (port == symbols().out)
            d_downstream.post(d_message_subscribers, message);
        else
            gr::block::message_port_pub(port, message);
    }

    template <class Work>
    void guarded(Work&& work)
    {
        d_guard.run(*d_logger, work);
    }

    // These three are called with d_mutex held.
    virtual void on_message(const pmt::pmt_t& message) = 0;
    virtual void on_flush() {}
    virtual pmt::pmt_t counters() const = 0;

    //! Handles what is queued on "in", which other ports can overtake, and then flushes.
    void drain_and_flush();

    bool has_backlog() { return nmsgs(symbols().in) > 0; }
    void publish_stats();

    //! Copying is faster than writing in place: pmt::make_u8vector fills byte by byte.
    void publish(const pmt::pmt_t& port,
                 const pmt::pmt_t& metadata,
                 const uint8_t* data,
                 size_t bytes)
    {
        message_port_pub(port, pmt::cons(metadata, pmt::init_u8vector(bytes, data)));
    }

    mutable std::mutex d_mutex;

private:
    friend class silence_timer;

    void handle(const pmt::pmt_t& message);

    subscribers d_downstream{ symbols().out };
    uint64_t d_handled = 0;
    exception_guard d_guard;
    backlog_watch d_backlog;
};

} // namespace gr::streamcode
