#pragma once

#include <gnuradio/basic_block.h>

// Messages have no back-pressure. A source makes its own with these.

namespace gr::streamcode {

//! A block that keeps PDUs in a queue of its own, until its output has space for them.
class queueing_block
{
public:
    virtual ~queueing_block() = default;

    //! It may be called from any thread.
    virtual size_t waiting_pdus() const = 0;
};

//! The messages in GNU Radio's queue of a port.
size_t waiting_on(gr::basic_block& block, const pmt::pmt_t& port);

//! The most messages that wait at any one block that \p source feeds, directly or not.
size_t longest_queue(gr::basic_block& source);

//! A source should then end, as that of a stream does, or its messages pile up unread.
bool feeds_an_ended_block(gr::basic_block& source);

//! Whether a source on simulated time should wait.
inline bool feeds_a_backlog(gr::basic_block& source)
{
    return longest_queue(source) > 512;
}

} // namespace gr::streamcode
