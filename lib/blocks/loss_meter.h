#pragma once

#include <array>
#include <cmath>
#include <deque>
#include <utility>

namespace gr::streamcode {

//! Makes readings of a decoder's running totals. It owns no clock.
class loss_meter
{
public:
    struct figures {
        double time_ms = 0;
        double received = 0, recovered = 0, lost = 0;

        // A link's receiver has these gauges.
        double loss_before = 0, loss_after = 0, overhead = NAN, delay_ms = NAN;

        // A PDU decoder has these totals in their place.
        double fillers = 0, frame_bytes = 0, packet_bytes = 0, delay_slots = 0;

        double overtaken = 0; //!< recovered or lost, but only late and not erased
        double corrected = 0; //!< decoded softly
        double ended = 0;     //!< 1 once a transmission has ended in order

        double packets() const { return received + recovered + corrected + lost; }
    };

    //! The loss before and after repair and the overhead, in percent, and the delay.
    //! One that cannot be known is NaN.
    using reading = std::array<double, 4>;

    loss_meter(double window_ms, double outage_ms);

    //! The time before this is no silence.
    void resume(double now_ms) { d_heard_ms = now_ms; }

    void take(const figures& latest);
    reading read(double now_ms) const;
    bool has_begun() const { return !d_history.empty(); }

private:
    struct entry : figures {
        //! The time and the slots so far, less the wait for the first packet and outages.
        double paced_ms = 0, paced_slots = 0;
    };

    bool is_outage(double now_ms) const;

    const double d_window_ms, d_outage_ms;
    std::deque<entry> d_history; //!< from the last that is older than the window
    double d_heard_ms = 0;
    bool d_has_ended = false;
    std::deque<double> d_pauses_ms; //!< the latest silences, which tell the source's pace
};

} // namespace gr::streamcode
