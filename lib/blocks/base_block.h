#pragma once

#include "common/notices.h"
#include <gnuradio/block.h>

#include <atomic>

namespace gr::streamcode {

inline io_signature::sptr no_stream() { return io_signature::make(0, 0, 0); }

template <class Item>
io_signature::sptr stream_of()
{
    return io_signature::make(1, 1, sizeof(Item));
}

//! Gives a block its notices, and a guard against exceptions.
class base_block : virtual public gr::block
{
protected:
    base_block();

    /*!
     * Logs what \p work throws, and returns whether it ran to its end. An exception that
     * reaches GNU Radio ends the block's thread, and hangs the flowgraph.
     */
    template <class Work>
    bool guarded(Work&& work)
    {
        try {
            work();
            return true;
        } catch (const std::exception& error) {
            log_failure(error);
            return false;
        }
    }

    void inform(const std::string& text);

    notices d_notices; //!< logged as warnings

private:
    void log_failure(const std::exception& error);

    std::atomic<uint64_t> d_failures = 0;
};

} // namespace gr::streamcode
