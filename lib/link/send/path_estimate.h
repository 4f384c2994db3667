#pragma once

#include "link/send/backoff.h"
#include "link/send/transmitter.h"

namespace gr::streamcode::link {

//! What a sender knows of its path, from the receiver's reports.
class path_estimate
{
public:
    explicit path_estimate(const transmitter& t) : d_out(t) {}

    //! Call this before each data frame, with the number of its first symbol.
    void note_sending(uint64_t symbol, double now);

    //! Returns false, and changes nothing, if the report is not the newest so far.
    bool take(const report_body& report, double now);

    //! False before the first report, and when they have stopped although data went out.
    bool is_known(double now) const;

    double rtt_ms() const { return d_rtt_ms; }
    double jitter_ms() const { return d_jitter_ms; }
    double loss_before() const { return d_missed.share(); }
    double loss_after() const { return d_lost.share(); }

    //! The loss to prepare for. It rises at once, and falls within seconds.
    double expected_loss() const { return std::max(d_quick.share(), d_slow.share()); }

    //! The round trip, less the least ever. A sender with a bit rate causes no queue.
    double queue_ms() const
    {
        return may_cause_queue() ? std::max(0.0, d_rtt_ms - d_least_rtt_ms) : 0;
    }

    //! Whether the sender must find out for itself how much repair the path bears.
    bool is_guessing() const
    {
        return d_out.settings().overhead == automatic && may_cause_queue();
    }

    bool is_backing_off(double now) const
    {
        return is_guessing() && d_backoff.is_backing_off(now);
    }

private:
    struct sending {
        uint64_t symbol;
        double at;
    };

    bool may_cause_queue() const { return !d_out.air().has_radio(); }
    void take_rtt(double sample_ms);

    const transmitter& d_out;
    ring<sending> d_sent;
    report_body d_last{};
    uint64_t d_last_datagrams = 0;
    bool d_heard = false;
    double d_unanswered_since = never;

    int d_samples = 0; //!< of the round trip, up to as many as are averaged
    double d_rtt_ms = 0, d_least_rtt_ms = never, d_last_sample_ms = 0, d_jitter_ms = 0;
    fading_ratio d_missed, d_lost, d_quick{ 300 }, d_slow{ 2000 };
    backoff d_backoff;
};

} // namespace gr::streamcode::link
