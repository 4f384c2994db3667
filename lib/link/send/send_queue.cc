#include "link/send/send_queue.h"

namespace gr::streamcode::link {

size_t send_queue::admit(outgoing&& datagram, load frames, bool urgent, double ms)
{
    const double ahead_ms =
        ms_of(d_begun) + ms_of(d_urgent) + (urgent ? 0 : ms_of(d_others));
    if (!datagram.has_begun() && ahead_ms + ms_of(frames) > ms)
        return 1;

    symbol copy = d_pool.take(datagram.payload.size + 1);
    std::copy_n(datagram.payload.data, datagram.payload.size, copy.data());
    datagram.payload.data = copy.data();
    queue& q = datagram.has_begun() ? d_begun : urgent ? d_urgent : d_others;
    q.push({ std::move(datagram), frames, std::move(copy) });

    size_t dropped = 0;
    for (; urgent && !d_others.empty() && air_ms() > ms; dropped++)
        drop_front(d_others);
    return dropped;
}

void send_queue::note_frame(size_t bytes)
{
    entry e = first_queue().pop();
    if (e.datagram.has_ended())
        return d_pool.give_back(e.copy);
    e.frames.bytes -= std::min(e.frames.bytes, bytes);
    e.frames.frames -= e.frames.frames > 0;
    d_begun.push(std::move(e));
}

void send_queue::drop_front(queue& q)
{
    entry e = q.pop();
    d_pool.give_back(e.copy);
}

void send_queue::queue::push(entry&& e)
{
    bytes += e.frames.bytes;
    frames += e.frames.frames;
    push_back(std::move(e));
}

send_queue::entry send_queue::queue::pop()
{
    entry e = std::move(front());
    pop_front();
    bytes -= e.frames.bytes;
    frames -= e.frames.frames;
    return e;
}

} // namespace gr::streamcode::link
