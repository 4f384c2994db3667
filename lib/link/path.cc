#include "link/path.h"

#include "link/knob.h"
#include <algorithm>
#include <tuple>
#include <utility>

namespace gr::streamcode::link {
namespace {

constexpr double log_grain_ms = 0.25, longest_rtt_ms = 10000;
const double least_period_ms = knob("LP", 300), least_queue_ms = knob("LQ", 3),
             jf = knob("JF", 2);
constexpr double first_patience_ms = 2000, last_patience_ms = 64000, trial_ms = 500;

} // namespace

void path::note_sending(uint64_t symbol, double now)
{
    d_unanswered_since = std::min(d_unanswered_since, now);
    if (!d_sent.empty() && now - d_sent.back().at < log_grain_ms)
        return;
    d_sent.push_back({ symbol, now });
    while (now - d_sent.front().at > longest_rtt_ms)
        d_sent.pop_front();
}

bool path::take(const report_body& report, uint64_t datagrams, double now)
{
    const auto order = [](const report_body& r) {
        return std::tuple(r.head, r.echo, r.held);
    };
    if (d_heard && order(report) <= order(d_last))
        return false;

    // Only an entry of the log that begins before the echo can be its frame's.
    const uint64_t after =
        d_sent.partition_point([&](const sending& s) { return s.symbol < report.echo; });
    if (after > d_sent.first()) {
        const double held_ms = report.held * report_body::held_unit_ms;
        take_rtt(
            std::max(report_body::held_unit_ms, now - held_ms - d_sent[after - 1].at),
            now);
    }

    // The counts of a receiver that has restarted fall, and say nothing of the path.
    const double symbols = report.head - d_last.head;
    const double missed = std::min(double(report.missed) - d_last.missed, symbols);
    if (d_heard && report.lost >= d_last.lost / 2 && report.missed >= d_last.missed / 2) {
        d_missed.add(missed, symbols, now);
        d_lost.add(double(report.lost) - d_last.lost, datagrams - d_last_datagrams, now);
        for (fading_ratio* expected : { &d_quick, &d_slow })
            expected->add(is_congested() ? 0 : missed, symbols, now);
        if (now >=
            d_spell.began + d_rtt_ms) { // what is older was sent in the state before
            d_spell.missed += missed;
            d_spell.symbols += symbols;
        }
    }
    d_last = report;
    d_last_datagrams = datagrams;
    d_heard = true;
    d_unanswered_since = never;
    judge_queue(now);
    return true;
}

bool path::is_known(double now) const
{
    return d_rtt_ms > 0 && now - d_unanswered_since < 2000 + 2 * d_rtt_ms;
}

void path::take_rtt(double sample_ms, double now)
{
    const bool first = d_rtt_ms == 0;
    d_jitter_ms += first ? 0 : (std::abs(sample_ms - d_last_sample_ms) - d_jitter_ms) / 8;
    d_rtt_ms += (sample_ms - d_rtt_ms) / (first ? 1 : 4);
    d_last_sample_ms = sample_ms;
    d_base_ms = std::min(d_base_ms, sample_ms);
    if (now - d_turned_at >= least_period_ms) {
        d_least_ms[1] = std::exchange(d_least_ms[0], never);
        d_turned_at = now;
    }
    d_least_ms[0] = std::min(d_least_ms[0], sample_ms);
}

void path::judge_queue(double now)
{
    const double least_ms = std::min(d_least_ms[0], d_least_ms[1]),
                 margin_ms = least_queue_ms + jf * d_jitter_ms,
                 lasted_ms = now - d_spell.began - d_rtt_ms;
    if (least_ms == never)
        return;
    if (least_ms <= d_base_ms + (d_state == state::clear ? margin_ms : least_queue_ms)) {
        enter(state::clear, now);
    } else if (d_state == state::clear) {
        d_patience_ms = first_patience_ms;
        enter(state::congested, now);
    } else if (is_congested() && lasted_ms >= d_patience_ms && d_spell.missed > 0) {
        d_before_trial = d_spell;
        d_before_trial.least_rtt_ms = least_ms;
        d_quick.add(d_spell.missed, d_spell.symbols, now);
        enter(state::trial, now);
    } else if (d_state == state::trial && lasted_ms >= trial_ms + least_period_ms) {
        const bool harmless = d_spell.loss() <= 1.5 * d_before_trial.loss() + 0.01 &&
                              least_ms <= d_before_trial.least_rtt_ms + margin_ms;
        if (harmless)
            d_base_ms = least_ms;
        d_patience_ms = std::min(2 * d_patience_ms, last_patience_ms);
        enter(harmless ? state::clear : state::congested, now);
    }
}

void path::enter(state next, double now)
{
    if (std::exchange(d_state, next) != next)
        d_spell = { now };
}

} // namespace gr::streamcode::link
