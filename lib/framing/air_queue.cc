#include "framing/air_queue.h"

#include <algorithm>
#include <utility>

namespace gr::streamcode::framing {

void air_queue::add(frame f, uint64_t earliest)
{
    const uint64_t begin = std::max(free_position(), earliest);
    const uint64_t end = begin + d_format.air_bytes(f.bytes);
    d_waiting.emplace_back(begin - free_position(), std::move(f));
    d_free = end;
}

void air_queue::drop_first()
{
    d_free -= d_waiting[0].first + d_format.air_bytes(first().bytes);
    d_waiting.pop_front();
}

air_queue::piece air_queue::write(uint8_t* out, size_t most, uint64_t idle_end)
{
    uint64_t until_end = idle_end - std::min(idle_end, d_position);
    if (uint64_t& idle = d_waiting.empty() ? until_end : d_waiting[0].first;
        idle > 0 || d_waiting.empty()) {
        const size_t count = std::min<uint64_t>(most, idle);
        for (size_t i = 0; i < count; i++)
            out[i] = d_format.idle_byte(d_position++);
        idle -= count;
        d_idle_bytes += count;
        return { count };
    }

    piece p;
    if (d_written == 0 && most > 0) {
        p.begun = first();
        d_format.write(first().data, first().bytes, d_air);
    }
    p.bytes = std::min(most, d_air.size() - d_written);
    std::copy_n(d_air.data() + d_written, p.bytes, out);
    d_position += p.bytes;
    d_written += p.bytes;
    p.ends_frame = p.bytes > 0 && d_written == d_air.size();
    if (p.ends_frame) {
        d_waiting.pop_front();
        d_written = 0;
    }
    return p;
}

void air_queue::restart() { d_free += std::exchange(d_written, 0); }

} // namespace gr::streamcode::framing
