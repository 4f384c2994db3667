#include "blocks/loss_meter.h"

#include <algorithm>

namespace gr::streamcode {
namespace {

constexpr double steps_in_window = 100;
constexpr size_t pauses_remembered = 8;

//! Until a source has shown its pace, it may pause for so many times outage_ms.
constexpr double first_pause = 5;

double ratio(double part, double whole) { return whole > 0 ? part / whole : 0; }

//! The sender's overhead, from the bytes that arrived for each that was delivered.
double spent(double arrived, double erased, double lost)
{
    return std::max(ratio(arrived * (1 - lost), 1 - erased) - 1, 0.0); // keeps a NaN
}

} // namespace

loss_meter::loss_meter(double window_ms, double outage_ms)
    : d_window_ms(window_ms),
      d_outage_ms(outage_ms),
      d_pauses_ms{ first_pause * outage_ms }
{
}

void loss_meter::take(const figures& latest)
{
    const bool had_ended = std::exchange(d_has_ended, latest.ended);
    const bool is_first =
        d_history.empty() || latest.received < d_history.back().received;
    const entry previous = is_first ? entry{ { d_heard_ms } } : d_history.back();
    if (latest.packets() == previous.packets() && latest.lost == previous.lost)
        return; // noise and foreign traffic do not show that the link is alive

    entry next{ latest, previous.paced_ms, previous.paced_slots };
    if (is_first) {
        d_history = { previous };
    } else if (!had_ended && !is_outage(latest.time_ms)) {
        next.paced_ms += latest.time_ms - previous.time_ms;
        // A decoder may take back lost slots, whose time has been counted.
        next.paced_slots += std::max(latest.packets() - previous.packets(), 0.0) +
                            latest.fillers - previous.fillers;
    }
    d_pauses_ms.push_back(latest.time_ms - d_heard_ms);
    if (d_pauses_ms.size() > pauses_remembered)
        d_pauses_ms.pop_front();
    d_heard_ms = latest.time_ms;

    const size_t kept = d_history.size();
    if (kept > 1 &&
        latest.time_ms - d_history[kept - 2].time_ms < d_window_ms / steps_in_window)
        d_history.pop_back();
    d_history.push_back(next);
    while (d_history[1].time_ms <= latest.time_ms - d_window_ms)
        d_history.pop_front();
}

bool loss_meter::is_outage(double now_ms) const
{
    const double pause_ms = *std::max_element(d_pauses_ms.begin(), d_pauses_ms.end());
    return now_ms - d_heard_ms > std::max(d_outage_ms, 2 * pause_ms);
}

loss_meter::reading loss_meter::read(double now_ms) const
{
    if (is_outage(now_ms) && !d_has_ended)
        return { 100, 100, NAN, NAN };
    if (is_outage(now_ms) || d_history.empty())
        return { NAN, NAN, NAN, NAN };
    const entry &first = d_history.front(), &last = d_history.back();
    const auto rise = [&](double entry::* total) {
        return std::max(0.0, last.*total - first.*total);
    };
    const double lost = rise(&figures::lost);
    const double recovered = rise(&figures::recovered) + rise(&figures::corrected);
    const double delivered = rise(&figures::received) + recovered;

    const double erased = std::max(0.0, recovered + lost - rise(&figures::overtaken));
    const double before = ratio(erased, delivered + lost);
    const double after = ratio(lost, delivered + lost);

    double overhead = spent(1 + last.overhead, last.loss_before, last.loss_after);
    double delay_ms = last.delay_ms;
    if (rise(&figures::packet_bytes) > 0) {
        overhead = spent(
            rise(&figures::frame_bytes) / rise(&figures::packet_bytes), before, after);
        if (const double slots = rise(&entry::paced_slots); slots > 0)
            delay_ms = ratio(rise(&figures::delay_slots), delivered) *
                       rise(&entry::paced_ms) / slots;
    }
    return { 100 * before, 100 * after, 100 * overhead, delay_ms };
}

} // namespace gr::streamcode
