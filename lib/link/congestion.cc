#include "link/congestion.h"

#include <algorithm>
#include <utility>

namespace gr::streamcode::link {
namespace {

constexpr double first_room = 0.25, least_room = 0.001, cut = 4, doubling_ms = 1000;

// Jitter alone must hardly ever look like a standing queue.
constexpr double least_queue_ms = 3, jitters_in_queue = 2, standing_ms = 400;
constexpr int standing_samples = 6;

// Loss that has nothing to do with the queue finds it half full, or less.
constexpr double overflowing = 0.75, losses_averaged = 8;
constexpr double peak_period_ms = 5000, least_peak_ms = 1;

constexpr double first_patience_ms = 3000, trial_ms = 14000, trial_room = 0.02;
constexpr int most_doublings_of_patience = 5;

} // namespace

void congestion::take(const sample& s, double now)
{
    d_base_ms = std::min(d_base_ms, s.rtt_ms);
    const bool stands = queue_stands(s, now), overflows = queue_overflows(s, now);
    if (stands || overflows) {
        d_cut_room = std::max(least_room, std::min(room(now), first_room) / cut);
        d_cut_at = now;
    }
    try_as_route(s, stands, now);
}

double congestion::room(double now) const
{
    return d_cut_room == never ? never
                               : d_cut_room * std::exp2((now - d_cut_at) / doubling_ms);
}

bool congestion::queue_stands(const sample& s, double now)
{
    if (s.rtt_ms - d_base_ms <= least_queue_ms + jitters_in_queue * s.jitter_ms) {
        d_rise.reset();
        return false;
    }
    if (!d_rise)
        d_rise = { now };
    d_rise->least_ms = std::min(d_rise->least_ms, s.rtt_ms);
    return ++d_rise->samples >= standing_samples && now - d_rise->began >= standing_ms;
}

bool congestion::queue_overflows(const sample& s, double now)
{
    if (now - d_peaks_turned_at >= peak_period_ms) {
        d_peaks_ms[1] = std::exchange(d_peaks_ms[0], 0);
        d_peaks_turned_at = now;
    }
    d_peaks_ms[0] = std::max(d_peaks_ms[0], s.rtt_ms);
    if (!s.before_loss)
        return false;
    const double fullness =
        depth_ms() > least_peak_ms ? (s.rtt_ms - d_base_ms) / depth_ms() : 0;
    d_fullness += (fullness - d_fullness) / losses_averaged;
    return d_fullness > overflowing;
}

void congestion::try_as_route(const sample& s, bool stands, double now)
{
    if (!d_trial) {
        const double patience_ms = std::ldexp(first_patience_ms, d_failed_trials);
        if (stands && s.loss > 0.001 && now - d_rise->began > patience_ms) {
            d_trial = { d_base_ms, s.loss, now + trial_ms };
            d_base_ms = d_rise->least_ms;
            d_rise.reset();
            d_cut_room = trial_room;
        }
    } else if (stands || s.loss > 1.5 * d_trial->former_loss + 0.02) {
        d_base_ms = std::min(d_base_ms, d_trial->former_base_ms);
        d_failed_trials = std::min(d_failed_trials + 1, most_doublings_of_patience);
        d_trial.reset();
        d_rise.reset();
    } else if (now > d_trial->until) {
        d_failed_trials = 0;
        d_trial.reset();
    }
}

} // namespace gr::streamcode::link
