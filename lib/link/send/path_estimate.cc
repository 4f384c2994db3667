#include "link/send/path_estimate.h"

#include <algorithm>
#include <tuple>

namespace gr::streamcode::link {

constexpr double log_grain_ms = 0.25, longest_rtt_ms = 10000;

void path_estimate::note_sending(uint64_t symbol, double now)
{
    d_unanswered_since = std::min(d_unanswered_since, now);
    if (!d_sent.empty() && now - d_sent.back().at < log_grain_ms)
        return;
    d_sent.push_back({ symbol, now });
    while (now - d_sent.front().at > longest_rtt_ms)
        d_sent.pop_front();
}

bool path_estimate::take(const report_body& report, double now)
{
    const auto order = [](const report_body& r) {
        return std::tuple(r.head, r.echo, r.held);
    };
    if (d_heard && order(report) <= order(d_last))
        return false;

    // The echoed frame is the last one in the log that begins below the echo.
    const uint64_t after =
        d_sent.partition_point([&](const sending& s) { return s.symbol < report.echo; });
    if (after > d_sent.first() && report.echo != d_last.echo) {
        const double held_ms = report.held * report_body::held_unit_ms;
        take_rtt(
            std::max(report_body::held_unit_ms, now - held_ms - d_sent[after - 1].at));
    }

    // The counts of a receiver that has restarted fall, and say nothing of the path.
    const double symbols = report.head - d_last.head;
    const double missed = std::min(double(report.missed) - d_last.missed, symbols);
    const double lost = double(report.lost) - d_last.lost,
                 sent = d_out.datagrams() - d_last_datagrams;
    if (d_heard && report.lost >= d_last.lost / 2 && report.missed >= d_last.missed / 2) {
        d_missed.add(missed, symbols, now);
        d_lost.add(lost, sent, now);
        d_quick.add(missed, symbols, now);
        if (is_backing_off(now))
            d_slow.clear(); // what was erased before may have been pushed out by repair
        d_slow.add(missed, symbols, now);
        if (is_guessing() && d_samples > 0)
            d_backoff.take({ lost,
                             sent,
                             loss_before(),
                             d_rtt_ms,
                             queue_ms(),
                             d_jitter_ms,
                             d_out.settings().deadline_ms },
                           now);
    }
    d_last = report;
    d_last_datagrams = d_out.datagrams();
    d_heard = true;
    d_unanswered_since = never;
    return true;
}

bool path_estimate::is_known(double now) const
{
    return d_rtt_ms > 0 && now - d_unanswered_since < 2000 + 2 * d_rtt_ms;
}

void path_estimate::take_rtt(double sample_ms)
{
    if (d_samples > 0)
        d_jitter_ms += (std::abs(sample_ms - d_last_sample_ms) - d_jitter_ms) / d_samples;
    d_samples = std::min(d_samples + 1, 16);
    d_rtt_ms += (sample_ms - d_rtt_ms) / std::min(d_samples, 4);
    d_last_sample_ms = sample_ms;
    d_least_rtt_ms = std::min(d_least_rtt_ms, sample_ms);
}

} // namespace gr::streamcode::link
