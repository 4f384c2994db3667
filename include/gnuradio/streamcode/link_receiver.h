#pragma once

#include <gnuradio/block.h>
#include <gnuradio/streamcode/link/receiver.h>

namespace gr::streamcode {

/*!
 * Takes frames on "in", and sends datagrams on "out" with the metadata "session",
 * "number" and "recovered".
 *
 * "lost" publishes the "session", first "number" and "count" of each run given up,
 * "report" the reports for the sender, and "stats" the figures.
 */
class link_receiver : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<link_receiver>;

    /*!
     * \param record a file in which to write what the channel erased; empty for none
     *
     * Throws std::invalid_argument with the cause if it cannot be written.
     */
    static sptr make(const link::receiver_options& options = {},
                     const std::string& record = "");

    virtual link::receiver_stats stats() const = 0;
};

} // namespace gr::streamcode
