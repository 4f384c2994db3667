#pragma once

#include "net/udp_socket.h"

#include <algorithm>
#include <system_error>
#include <tuple>

namespace gr::streamcode::net {

//! Sleeps until one of some sockets has a datagram. They must outlive it.
class waiter
{
public:
    explicit waiter(const std::vector<const udp_socket*>& sockets)
    {
        int ends[2];
        if (pipe(ends) < 0)
            throw std::system_error(errno, std::generic_category(), "Cannot open a pipe");
        d_ear = descriptor(ends[0]);
        d_bell = descriptor(ends[1]);
        fcntl(d_bell, F_SETFL, O_NONBLOCK);
        for (const udp_socket* socket : sockets)
            d_watched.push_back({ socket->number(), POLLIN, 0 });
        d_watched.push_back({ d_ear, POLLIN, 0 });
    }

    //! Returns after the timeout, or an hour, at the latest. A signal also ends it.
    void wait(double timeout_ms)
    {
        const int64_t ns = std::clamp(timeout_ms, 0.0, 3600e3) * 1e6;
        const timespec timeout{ time_t(ns / 1'000'000'000), long(ns % 1'000'000'000) };
        ppoll(d_watched.data(), d_watched.size(), &timeout, nullptr);
        if (char rings[64]; d_watched.back().revents)
            std::ignore = read(d_ear, rings, sizeof rings);
    }

    //! Whether the last wait() found something to receive there.
    bool is_ready(const udp_socket& socket) const
    {
        return std::any_of(
            d_watched.begin(), d_watched.end(), [&](const pollfd& watched) {
                return watched.fd == socket.number() && watched.revents;
            });
    }

    //! Ends the wait that runs now, or else the next. Any thread may call it.
    void wake() { std::ignore = write(d_bell, "", 1); }

private:
    descriptor d_bell, d_ear; //!< the two ends of a pipe
    std::vector<pollfd> d_watched;
};

} // namespace gr::streamcode::net
