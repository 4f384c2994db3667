#pragma once

#include "link/ring.h"
#include "link/send/outgoing.h"
#include "link/send/outlet.h"
#include "link/symbol.h"

namespace gr::streamcode::link {

/*!
 * The datagrams that wait for the air: the one that has begun, then the urgent ones, and
 * then the others. It holds no more than one deadline of air time.
 */
class send_queue
{
public:
    //! The data frames of some datagrams.
    struct load {
        size_t bytes = 0, frames = 0;
    };

    explicit send_queue(const outlet& o) : d_outlet(o) {}

    bool empty() const { return d_begun.empty() && d_urgent.empty() && d_others.empty(); }
    size_t bytes() const { return d_begun.bytes + d_urgent.bytes + d_others.bytes; }
    double air_ms() const { return ms_of(d_begun) + ms_of(d_urgent) + ms_of(d_others); }

    /*!
     * Keeps a copy of a datagram if it can be sent within \p ms of air time. An urgent
     * one pushes out the oldest others. Returns how many datagrams were dropped.
     */
    size_t admit(outgoing&& datagram, load frames, bool urgent, double ms);

    outgoing& front() { return first_queue().front().datagram; }

    //! Call this when a frame of the front has gone, so that nothing overtakes the rest.
    void note_frame(size_t bytes);

private:
    struct entry {
        outgoing datagram;
        load frames;
        symbol copy;
    };

    struct queue : ring<entry>, load {
        void push(entry&& e);
        entry pop();
    };

    queue& first_queue()
    {
        return !d_begun.empty() ? d_begun : !d_urgent.empty() ? d_urgent : d_others;
    }

    double ms_of(const load& l) const { return d_outlet.ms_for(l.bytes, l.frames); }
    void drop_front(queue& q);

    const outlet& d_outlet;
    symbol_pool d_pool;
    queue d_begun, d_urgent, d_others;
};

} // namespace gr::streamcode::link
