#include "link/send/backoff.h"

#include <algorithm>

namespace gr::streamcode::link {

constexpr double notable_losses = 3, notable_loss = 0.005;

//! A queue this long is no jitter, and neither is one that passes so many jitters.
constexpr double sure_queue_ms = 5, jitters_in_queue = 1.5;

//! Repair can make up for the data that it pushes out: little is lost, but much erased.
constexpr double heavy_erasure = 0.25;

constexpr double most_growth = 0.4; //!< of the round trip, as a share of the deadline

constexpr double first_ms = 700, lengthening = 8, longest_ms = 60'000, soon_ms = 5000;

//! How long a receiver may take to report a loss that it has counted.
constexpr double reporting_ms = 100;

void backoff::take(const reading& r, double now)
{
    if (is_backing_off(now))
        return;

    // The first losses that are reported after a back-off are of datagrams sent in it.
    if (now > d_ends_at + r.rtt_ms + r.deadline_ms + reporting_ms)
        d_lost.add(r.lost, r.datagrams, now);
    d_least_rtt_ms = std::min(d_least_rtt_ms, r.rtt_ms);

    const double noise_ms = least_queue_ms + jitters_in_queue * r.jitter_ms;
    const bool is_lossy = d_lost.part() > notable_losses && d_lost.share() > notable_loss;
    if ((is_lossy && r.queue_ms > std::min(sure_queue_ms, noise_ms)) ||
        (r.erased > heavy_erasure && r.queue_ms > sure_queue_ms + 2 * noise_ms) ||
        r.rtt_ms > d_least_rtt_ms + most_growth * r.deadline_ms) {
        const bool is_soon = now < d_ends_at + soon_ms;
        d_length_ms =
            is_soon ? std::min(lengthening * d_length_ms, longest_ms) : first_ms;
        d_ends_at = now + d_length_ms;
        d_lost.clear();
        d_least_rtt_ms = never;
    }
}

} // namespace gr::streamcode::link
