#pragma once

#include "link/send/proactive.h"

namespace gr::streamcode::link {

/*!
 * Proactive repair on a radio.
 *
 * What a datagram earns is released evenly until its deadline. A frame is made when the
 * air is free of data, from the symbols that it can still save in time.
 */
class in_idle_air : public proactive
{
public:
    in_idle_air(const transmitter& t, window& w, budget& b);

    void earn(double bytes, const call& c) override;
    void send_due(double until, const call& c) override;
    double next_ms() const override;

private:
    void release(double now);
    void close_until(double time);
    double spendable() const;
    double guarantee_at() const;
    size_t rows_to_send(double now) const;

    const transmitter& d_out;
    window& d_window;
    budget& d_budget;

    double d_credit = 0, d_released_at = 0;
    double d_earned = 0, d_flow = 0; //!< the sums of the window's entries
};

} // namespace gr::streamcode::link
