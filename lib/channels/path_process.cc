#include "channels/path_process.h"

#include "common/air_time.h"
#include "common/require.h"

#include <algorithm>

namespace gr::streamcode::channels {

//! The erasures draw from the seed and from its complement, and the jitter from this.
constexpr uint64_t jitter_salt = 0x5555'5555'5555'5555;

void check_path(const path& p)
{
    check(p.model);
    require("delay_ms", p.delay_ms, 0, path::longest_ms);
    require("jitter_ms", p.jitter_ms, 0, path::longest_ms);
    require("bit_rate", p.bit_rate.value_or(1), 1, 1'000'000'000'000);
    require("frame_cost", p.frame_cost, 0, 65'535);
    require("queue_ms", p.queue_ms.value_or(0), 0, path::longest_ms);
    if (p.queue_ms && !p.bit_rate)
        throw std::invalid_argument(
            "queue_ms needs a bit_rate: on a path with no rate, nothing waits.");
}

path_process::path_process(const path& p, uint64_t seed)
    : d_path(p), d_erasures(p.model, seed), d_jitter(seed ^ jitter_salt)
{
    check_path(p);
}

void path_process::change(const path& p)
{
    check_path(p);
    d_erasures.set_model(p.model);
    d_path = p;
}

path_process::outcome path_process::send(size_t bytes, double now_ms)
{
    const double begin_ms = std::max(now_ms, d_free_ms);
    if (begin_ms - now_ms > d_path.queue_ms.value_or(path::usual_queue_ms))
        return { fate::overflowed, 0 };
    d_free_ms = begin_ms;
    if (d_path.bit_rate)
        d_free_ms += air_ms(bytes + d_path.frame_cost, *d_path.bit_rate);
    if (d_erasures.next_at((begin_ms + d_free_ms) / 2))
        return { fate::erased, 0 };
    return { fate::passed,
             d_free_ms + d_path.delay_ms + d_path.jitter_ms * d_jitter.uniform() };
}

} // namespace gr::streamcode::channels
