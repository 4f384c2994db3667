#pragma once

#include "link/send/path_estimate.h"
#include "link/send/transmitter.h"

namespace gr::streamcode::link {

/*!
 * Says how much repair the sender may send, and how much of it nobody need ask for.
 *
 * Each datagram adds the ceiling's share of its size to an allowance, and all repair is
 * taken from that. A fixed overhead is the ceiling and the proactive overhead at once.
 */
class budget
{
public:
    struct policy {
        double proactive; //!< the overhead that is sent unasked
        bool guaranteed;  //!< every datagram gets repair, even if that passes the ceiling
        bool expects_requests; //!< so probes are sent, and answers have a reserve
    };

    budget(const transmitter& t, const path_estimate& p) : d_out(t), d_path(p) {}

    //! For the next datagram, which joins so many data frames in the window.
    void make_plan(size_t window_frames, double now)
    {
        d_plan = choose(window_frames, now);
    }
    const policy& plan() const { return d_plan; }

    //! Notes a datagram of this \p size, which pays for so many bytes of \p headers.
    void earn(double size, double headers, double window_bytes, double now);

    void spend(size_t bytes) { d_allowance -= bytes; }
    double allowance() const { return d_allowance; }

    //! The allowance, less the reserve for answers.
    double for_proactive(double window_bytes) const
    {
        return d_allowance - (d_plan.expects_requests ? window_bytes / 2 : 0);
    }

private:
    policy choose(size_t window_frames, double now) const;
    double ceiling() const;

    const transmitter& d_out;
    const path_estimate& d_path;
    policy d_plan{};
    double d_allowance = 0;
};

} // namespace gr::streamcode::link
