#include "link/send/budget.h"

#include <algorithm>

namespace gr::streamcode::link {
namespace {

constexpr double blind_overhead = 0.5; //!< while there are no reports

//! Until the first report can have come, little repair is sent: on a full path it would
//! build a queue that drains only slowly.
constexpr double opening_overhead = 0.1, opening_ms = 600;

//! On a long path, this much is always sent, since a report of new loss comes too late.
constexpr double least_proactive = 0.02;
constexpr double negligible_loss = 0.001;

constexpr double backoff_ceiling = 0.5; //!< for the answers in a back-off

//! Below this loss, a sparse source is not worth a repair frame for each datagram.
constexpr double loss_worth_guarantee = 0.005;

//! The allowance is capped at what the first number of windows earn, and at the bytes of
//! the second number of windows.
constexpr double saving_windows = 40, most_windows_saved = 4;

//! The overhead that covers the loss of \p frames, up to so many standard deviations.
double overhead_for(double loss, double frames, double deviations)
{
    const double bursty_variance = loss * (1 - loss) * (1 + 4 * loss) / frames;
    return 1.3 * (loss + deviations * std::sqrt(bursty_variance)) / (1 - loss);
}

} // namespace

budget::policy budget::choose(size_t window_frames, double now) const
{
    const double most = ceiling();
    const bool known = d_path.is_known(now);
    const double rounds = known ? d_out.horizon_ms() / (1.2 * d_path.rtt_ms()) : 0;
    const bool can_answer = rounds > 1;
    if (d_out.settings().overhead != automatic)
        return { most, most > 0, can_answer };
    if (!known) {
        const bool opening = d_path.is_guessing() && d_out.age_ms(now) < opening_ms;
        return { std::min(opening ? opening_overhead : blind_overhead, most),
                 most > 0,
                 false };
    }

    // Where data queues but is not lost, anything more only makes it late.
    const double loss = std::min(0.5, d_path.expected_loss());
    if (d_path.is_backing_off(now) ||
        (loss < negligible_loss && d_path.queue_ms() > least_queue_ms))
        return { 0, false, false };
    if (rounds >= 2)
        return { 0, false, true };

    const double frames = std::clamp<double>(window_frames, 1, 100),
                 wanted =
                     least_proactive + overhead_for(loss, frames, can_answer ? 2 : 4);
    const bool is_affordable = most >= std::min(wanted, blind_overhead);
    return { std::min(wanted, most),
             is_affordable && loss > loss_worth_guarantee,
             can_answer };
}

void budget::earn(double size, double headers, double window_bytes, double now)
{
    const double share = d_path.is_backing_off(now) ? std::min(ceiling(), backoff_ceiling)
                                                    : ceiling(),
                 few_frames = 4.0 * d_out.settings().mtu;
    const double windows =
        std::min(saving_windows * share, std::max(most_windows_saved, 2 * share));
    const double most = windows * window_bytes + few_frames * std::min(1.0, 10 * share);

    // Guaranteed repair may overdraw the allowance. That debt is capped at one window.
    d_allowance = std::clamp(d_allowance + share * size - headers, -window_bytes, most);
}

double budget::ceiling() const
{
    return std::min(highest_overhead,
                    d_out.settings().overhead.value_or(d_out.settings().max_overhead));
}

} // namespace gr::streamcode::link
