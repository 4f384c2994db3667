#pragma once

#include "link/send/answers.h"
#include "link/send/chooser.h"
#include "link/send/proactive.h"

namespace gr::streamcode::link {

/*!
 * Sums the symbols of the last deadline, as often as the overhead pays for.
 *
 * Answers to reports go first, then proactive repair, and then *probes*: repair frames
 * with no sums, which only tell the receiver how far the sender has come.
 */
class by_clock : public chooser
{
public:
    by_clock(transmitter& t, const path_estimate& p);

    size_t frame_capacity() const override { return d_out.data_capacity(); }
    bool make_way(size_t bytes, const call& c) override;
    void send(outgoing& datagram, size_t bytes, const call& c) override;
    void send_due(double until, const call& c) override;
    double next_ms() const override;
    void finish_by(double due) override { d_window.finish_by(due); }
    void note_request(const std::vector<run>& wanted) override;

private:
    proactive& timing();
    bool is_timing_outdated() const
    {
        return d_is_in_idle_air != d_out.air().has_radio();
    }
    void choose_timing();
    void earn(size_t datagram_bytes, const call& c);
    double probe_at() const;

    transmitter& d_out;
    const path_estimate& d_path;
    window d_window{ d_out };
    budget d_budget{ d_out, d_path };
    answers d_answers{ d_out, d_window, d_budget, d_path };
    std::unique_ptr<proactive> d_proactive;
    bool d_is_in_idle_air = false; //!< as d_proactive was made

    double d_rtt_due_at = -never;
    size_t d_datagram_cost = 0; //!< the bytes of the latest datagram's frames
};

} // namespace gr::streamcode::link
