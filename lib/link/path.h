#pragma once

#include "link/ring.h"
#include "link/time.h"
#include "wire/link_frame.h"

namespace gr::streamcode::link {

//! What a sender knows of its path, from the receiver's reports.
class path
{
public:
    //! Call this before each datagram, with the number of its first symbol.
    void note_sending(uint64_t symbol, double now);

    //! Returns false, and changes nothing, if the report is not the newest so far.
    bool take(const report_body& report, uint64_t datagrams, double now);

    //! False before the first report, and when they have stopped although data went out.
    bool is_known(double now) const;

    double rtt_ms() const { return d_rtt_ms; }
    double jitter_ms() const { return d_jitter_ms; }
    double loss_before() const { return d_missed.share(); }
    double loss_after() const { return d_lost.share(); }

    //! The loss to prepare for. It rises at once, and falls within seconds.
    double expected_loss() const { return std::max(d_quick.share(), d_slow.share()); }

    //! Whether a queue stands on the path, so that repair would only push out data.
    bool is_congested() const { return d_state == state::congested; }

private:
    /*!
     * A queue shows as a least round trip that stays above the path's base. So does a
     * longer route. If loss goes on with no repair, repair is therefore tried for a
     * moment: a queue then loses more or grows, and a route does neither.
     */
    enum class state { clear, congested, trial };

    struct sending {
        uint64_t symbol;
        double at;
    };

    //! What the reports showed in one state.
    struct spell {
        double began = 0, missed = 0, symbols = 0, least_rtt_ms = never;

        double loss() const { return symbols > 0 ? missed / symbols : 0; }
    };

    void take_rtt(double sample_ms, double now);
    void judge_queue(double now);
    void enter(state next, double now);

    ring<sending> d_sent;
    report_body d_last{};
    uint64_t d_last_datagrams = 0;
    bool d_heard = false;
    double d_unanswered_since = never;

    double d_rtt_ms = 0, d_last_sample_ms = 0, d_jitter_ms = 0, d_base_ms = never;
    double d_least_ms[2] = { never, never }, d_turned_at = -never; //!< two short periods
    fading_ratio d_missed, d_lost, d_quick{ 300 }, d_slow{ 2000 };

    state d_state = state::clear;
    spell d_spell, d_before_trial;
    double d_patience_ms = 0; //!< from one trial to the next
};

} // namespace gr::streamcode::link
