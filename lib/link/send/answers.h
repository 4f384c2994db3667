#pragma once

#include "link/send/budget.h"
#include "link/send/window.h"

namespace gr::streamcode::link {

/*!
 * Sends the repair that reports ask for, a frame at a time.
 *
 * An answer has one sum for each symbol that was asked for. In a back-off, or while there
 * is time to ask twice more, it is *exact*: it covers one data frame only. A later answer
 * covers several frames. If no proactive repair follows to make up for the sums that are
 * erased, it also has spare ones.
 */
class answers
{
public:
    answers(transmitter& t, window& w, budget& b, const path_estimate& p)
        : d_out(t), d_window(w), d_budget(b), d_path(p)
    {
    }

    //! This takes the place of what earlier reports asked for.
    void owe(const std::vector<run>& wanted)
    {
        d_wanted.assign(wanted.rbegin(), wanted.rend());
    }

    bool are_owed() const { return d_frames_left > 0 || !d_wanted.empty(); }

    //! Sends at most one frame.
    void send_next(const call& c);

private:
    void gather_group(double now);
    void size_answer(size_t symbols, double now);
    bool is_in_time(uint64_t symbol, size_t rows, double now) const;
    bool is_exact(double now) const;
    double more_rounds(double now) const;
    double patience_ms() const;

    transmitter& d_out;
    window& d_window;
    budget& d_budget;
    const path_estimate& d_path;

    std::vector<run> d_wanted; //!< the oldest last
    std::vector<run> d_group;  //!< symbols that are answered together
    size_t d_rows = 0, d_frames_left = 0;
};

} // namespace gr::streamcode::link
