#pragma once

#include "channels/path_process.h"
#include "net/udp_socket.h"

#include <cmath>
#include <map>

namespace gr::streamcode::net {

//! A simulated path inside a gateway, for trying the link out. It holds the late frames.
class trial_path
{
public:
    trial_path(const channels::path& path, uint64_t seed) : d_process(path, seed) {}

    //! Returns whether the frame arrives at once. release() gives one that comes later.
    bool passes(const uint8_t* frame, size_t bytes, const origin& from, double now_ms)
    {
        using fate = channels::path_process::fate;
        const auto [what, arrival_ms] = d_process.send(bytes, now_ms);
        d_erased += what == fate::erased;
        d_overflowed += what == fate::overflowed;
        if (what == fate::passed && arrival_ms > now_ms)
            d_held.emplace(arrival_ms, held{ { frame, frame + bytes }, from });
        return what == fate::passed && arrival_ms <= now_ms;
    }

    //! Gives the frames that have arrived by then, in their order of arrival.
    void release(double now_ms, const udp_socket::handler& arrive)
    {
        while (!d_held.empty() && next_ms() <= now_ms) {
            const held first = std::move(d_held.extract(d_held.begin()).mapped());
            arrive(first.frame.data(), first.frame.size(), first.from);
        }
    }

    double next_ms() const { return d_held.empty() ? INFINITY : d_held.begin()->first; }
    uint64_t erased() const { return d_erased; }
    uint64_t overflowed() const { return d_overflowed; }

private:
    struct held {
        std::vector<uint8_t> frame;
        origin from;
    };

    channels::path_process d_process;
    std::multimap<double, held> d_held; //!< by the time of arrival
    uint64_t d_erased = 0, d_overflowed = 0;
};

} // namespace gr::streamcode::net
