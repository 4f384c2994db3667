#pragma once

#include "link/time.h"

namespace gr::streamcode::link {

/*!
 * Tells from the round trips how much repair a path has room for.
 *
 * At a full bottleneck, repair only pushes out data. That shows in two ways: a queue
 * stands, so that many round trips in a row are long; or frames are lost just when the
 * round trip is at its longest. Each report with either sign cuts the room to a quarter,
 * and it doubles each second.
 *
 * A longer route shows the same signs, and so does some jitter. So if datagrams are lost
 * while the room is nil, repair gets a trial. The signs are ignored for as long as it
 * leaves neither loss nor delay worse than they were without it.
 */
class congestion
{
public:
    struct sample {
        double rtt_ms, mean_rtt_ms, jitter_ms;
        bool before_loss; //!< the frame that was timed is the last one before a new gap
        double loss_before, loss_after, deadline_ms;
    };

    void take(const sample& s, double now);

    //! As an overhead.
    double room(double now) const;

    //! The longest round trip of the last seconds, less the shortest.
    double depth_ms() const { return std::max(d_peaks_ms[0], d_peaks_ms[1]) - d_base_ms; }

    double base_ms() const { return d_base_ms; }

private:
    //! Samples in a row that are all well above the base.
    struct rise {
        double began;
        int samples = 0;
    };

    struct trial {
        sample bare; //!< the last one with no repair
        double began;
    };

    bool queue_stands(const sample& s, double now);
    bool queue_overflows(const sample& s, double now);
    void judge_trial(const sample& s, double now);

    double d_base_ms = never;
    std::optional<rise> d_rise;
    std::optional<trial> d_trial;
    int d_failed_trials = 0;

    double d_peaks_ms[2] = {}, d_peaks_turned_at = -never; //!< of two periods
    double d_fullness = 0; //!< of the queue when frames were lost, from 0 to 1

    double d_cut_room = never, d_cut_at = -never, d_nil_since = never;
};

} // namespace gr::streamcode::link
