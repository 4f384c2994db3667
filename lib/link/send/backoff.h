#pragma once

#include "link/time.h"

namespace gr::streamcode::link {

//! A round trip that is no further above its least shows no queue.
constexpr double least_queue_ms = 1;

/*!
 * Decides when "auto" *backs off*: sends no proactive repair, because the path is full.
 *
 * At a full bottleneck, repair only pushes out data or makes it late. So a back-off
 * begins when the reports show a queue together with loss, or a round trip that has grown
 * by much of the deadline. A back-off that is needed again soon lasts longer.
 */
class backoff
{
public:
    //! What a report has shown.
    struct reading {
        double lost, datagrams; //!< since the report before
        double erased;          //!< the share, over about a second
        double rtt_ms, queue_ms, jitter_ms, deadline_ms;
    };

    void take(const reading& r, double now);
    bool is_backing_off(double now) const { return now < d_ends_at; }

private:
    double d_ends_at = -never, d_length_ms = 0;

    // Since the last back-off.
    fading_ratio d_lost;
    double d_least_rtt_ms = never;
};

} // namespace gr::streamcode::link
