#pragma once

#include "common/air_time.h"
#include "link/time.h"
#include <gnuradio/streamcode/link/sender.h>

#include <algorithm>

namespace gr::streamcode::link {

/*!
 * Knows until when the radio is busy with the frames that it was given.
 *
 * Idle time is not saved up. Without a bit rate frames take no time, so that most rules
 * hold with and without a radio. Nothing else in the sender reads the bit rate.
 */
class pacer
{
public:
    explicit pacer(const sender_settings& settings) { change(settings); }

    void change(const sender_settings& settings)
    {
        d_ms_a_byte = settings.bit_rate ? air_ms(1, *settings.bit_rate) : 0;
        d_frame_cost = settings.frame_cost;

        // What the radio still holds may go at the old rate or at the new one.
        d_free_at = has_radio() ? d_given_at + d_held_bytes * std::max(d_given_ms_a_byte,
                                                                       d_ms_a_byte)
                                : -never;
    }

    bool has_radio() const { return d_ms_a_byte > 0; }

    //! The air time of so many frames, whose lengths add up to \p bytes.
    double ms_for(double bytes, double frames = 1) const
    {
        return (bytes + frames * d_frame_cost) * d_ms_a_byte;
    }

    double bytes_in(double ms) const { return ms / d_ms_a_byte; }

    //! When a frame that is handed out now will begin.
    double start_at(double now) const { return std::max(now, d_free_at); }

    bool is_ready(double now) const { return d_free_at - now <= longest_lead_ms; }
    double ready_at() const { return d_free_at - usual_lead_ms; }

    void note_frame(size_t bytes, double now)
    {
        if (!has_radio())
            return;
        d_free_at = start_at(now) + ms_for(bytes);
        d_given_at = now;
        d_given_ms_a_byte = d_ms_a_byte;
        d_held_bytes = bytes_in(d_free_at - now);
    }

private:
    // A frame is handed out a little early, so that a late timer leaves no gap on the
    // air. The difference of the two lets one call serve several short frames.
    static constexpr double longest_lead_ms = 1.99, usual_lead_ms = 1.5;

    double d_ms_a_byte = 0, d_frame_cost = 0, d_free_at = -never;

    // As the last frame was handed out.
    double d_given_at = -never, d_given_ms_a_byte = 0, d_held_bytes = 0;
};

} // namespace gr::streamcode::link
