#pragma once

#include "blocks/alarm.h"
#include "blocks/counters.h"
#include "blocks/symbols.h"
#include <gnuradio/basic_block.h>

namespace gr::streamcode {

//! The port "stats" of a block that has streams, and so no alarm. Its own thread uses it.
class stats_port
{
public:
    stats_port(gr::basic_block& block, std::function<pmt::pmt_t()> counters)
        : d_block(block), d_counters(std::move(counters))
    {
        block.message_port_register_out(symbols().stats);
    }

    void note_change() { d_has_changed = true; }

    void publish_if_due()
    {
        if (d_has_changed && clock_ms() >= d_published_ms + stats_period_ms)
            publish();
    }

    void publish()
    {
        d_has_changed = false;
        d_published_ms = clock_ms();
        if (!pmt::is_null(d_block.message_subscribers(symbols().stats)))
            d_block.message_port_pub(symbols().stats, d_counters());
    }

private:
    gr::basic_block& d_block;
    const std::function<pmt::pmt_t()> d_counters;
    bool d_has_changed = false;
    double d_published_ms = -never;
};

} // namespace gr::streamcode
