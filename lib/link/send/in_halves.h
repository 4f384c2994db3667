#pragma once

#include "link/send/proactive.h"

namespace gr::streamcode::link {

/*!
 * Proactive repair on a path where frames take no time.
 *
 * Half of what a datagram earns is released just after it, which repairs a scattered loss
 * at once. The other half is released at its deadline, when a fade is most likely over.
 */
class in_halves : public proactive
{
public:
    in_halves(const transmitter& t, window& w, budget& b)
        : d_out(t), d_window(w), d_budget(b), d_early(w.entries.end())
    {
    }

    void earn(double bytes, const call& c) override;
    void send_due(double until, const call& c) override;
    double next_ms() const override;

private:
    double early_at(uint64_t symbol) const;
    double late_at(uint64_t symbol) const;
    void release_early(const call& c);
    void release_late(const call& c);
    void spend(const call& c);

    const transmitter& d_out;
    window& d_window;
    budget& d_budget;

    uint64_t d_early; //!< the first symbol whose early half is not yet released
    double d_credit = 0;
};

} // namespace gr::streamcode::link
