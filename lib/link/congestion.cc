#include "link/congestion.h"

#include <algorithm>
#include <utility>

namespace gr::streamcode::link {
namespace {

constexpr double first_room = 0.25, least_room = 0.001, cut = 4, doubling_ms = 1000;

// Jitter alone must hardly ever look like a standing queue.
constexpr double least_queue_ms = 8, jitters_in_queue = 2, standing_ms = 400;
constexpr int standing_samples = 6;

// Loss that has nothing to do with the queue finds it half full, or less.
// A shallow one might be jitter, and must show more clearly.
constexpr double overflowing = 0.75, overflowing_shallow = 0.9, losses_averaged = 8;
constexpr double peak_period_ms = 5000, least_depth_ms = 2;

constexpr double nil_room = 0.02, trial_room = 0.1;
constexpr double loss_worth_trial = 0.005, worse_loss_factor = 1.3, worse_loss = 0.005;

// Each trial that fails soon doubles the wait for the next.
constexpr double first_patience_ms = 2000, proven_ms = 20000;
constexpr int most_doublings_of_patience = 5;

} // namespace

void congestion::take(const sample& s, double now)
{
    d_base_ms = std::min(d_base_ms, s.rtt_ms);
    const bool stands = queue_stands(s, now), overflows = queue_overflows(s, now);
    if (!d_trial && (stands || overflows)) {
        d_cut_room = std::max(least_room, std::min(room(now), first_room) / cut);
        d_cut_at = now;
    }
    judge_trial(s, now);
}

double congestion::room(double now) const
{
    return d_cut_room == never ? never
                               : d_cut_room * std::exp2((now - d_cut_at) / doubling_ms);
}

bool congestion::queue_stands(const sample& s, double now)
{
    if (s.rtt_ms - d_base_ms <=
        std::max(least_queue_ms, 3 + jitters_in_queue * s.jitter_ms)) {
        d_rise.reset();
        return false;
    }
    if (!d_rise)
        d_rise = { now };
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
        depth_ms() > least_depth_ms ? (s.rtt_ms - d_base_ms) / depth_ms() : 0;
    d_fullness += (fullness - d_fullness) / losses_averaged;
    return d_fullness > (depth_ms() > least_queue_ms ? overflowing : overflowing_shallow);
}

void congestion::judge_trial(const sample& s, double now)
{
    d_nil_since = room(now) < nil_room ? std::min(d_nil_since, now) : never;
    if (!d_trial) {
        const double patience_ms = std::ldexp(first_patience_ms, d_failed_trials);
        if (now - d_nil_since > patience_ms + s.mean_rtt_ms &&
            s.loss_after > loss_worth_trial) {
            d_trial = { s, now };
            d_cut_room = trial_room;
            d_cut_at = now;
        }
        return;
    }

    // Should the path get better, the repair has less to show for itself.
    sample& bare = d_trial->bare;
    if (s.loss_before < bare.loss_before)
        bare.loss_after *= s.loss_before / std::exchange(bare.loss_before, s.loss_before);
    if (s.loss_after > worse_loss_factor * bare.loss_after + worse_loss ||
        s.mean_rtt_ms > bare.mean_rtt_ms + s.deadline_ms / 4) {
        const bool was_proven = now - d_trial->began > proven_ms;
        d_failed_trials =
            was_proven ? 0 : std::min(d_failed_trials + 1, most_doublings_of_patience);
        d_trial.reset();
    }
}

} // namespace gr::streamcode::link
