#pragma once

#include "link/send/budget.h"
#include "link/send/window.h"

namespace gr::streamcode::link {

/*!
 * A way of timing *proactive* repair, which is sent without being asked for.
 *
 * Each datagram earns some bytes of it. They are released over time as *credit*, and a
 * repair frame goes when the credit pays for one. This class also closes the window.
 */
class proactive
{
public:
    virtual ~proactive() = default;

    //! The datagram that has just ended earns so many bytes.
    virtual void earn(double bytes, const call& c) = 0;

    virtual void send_due(double until, const call& c) = 0;
    virtual double next_ms() const = 0;
};

} // namespace gr::streamcode::link
