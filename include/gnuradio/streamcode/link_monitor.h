#pragma once

#include <gnuradio/block.h>

namespace gr::streamcode {

/*!
 * Turns the "stats" of a link_receiver or a pdu_decoder into readings, by the clock.
 *
 * They are "loss_before", "loss_after" and "overhead" in percent, and "delay_ms". Each
 * goes out as a pair on the message port of its name, and as floats on a stream, in that
 * order. In an outage both losses read 100, and the others 0. From the first packet on,
 * the port "readings" gives all four as a dictionary, with NaN for one that is unknown.
 */
class link_monitor : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<link_monitor>;

    /*!
     * \param points each reading writes so many of the latest to each stream, so that a
     *        time sink of that size scrolls
     * \param period_ms the time between readings
     * \param window_ms the losses are those of so long a time
     * \param outage_ms a silence is an outage when it has lasted so long, and also twice
     *        as long as any of the last eight pauses. At the start it must last ten times
     *        so long.
     * \param rounded messages carry whole numbers, since a float crashes a Level Gauge
     *
     * Throws std::invalid_argument with the setting that is out of range.
     */
    static sptr make(int points = 100,
                     double period_ms = 100,
                     double window_ms = 1000,
                     double outage_ms = 500,
                     bool rounded = true);
};

} // namespace gr::streamcode
