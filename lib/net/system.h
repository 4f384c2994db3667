#pragma once

// File descriptors, and the calls of Linux for the systems that lack them.

#include <fcntl.h>
#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

#include <cstddef>
#include <utility>

namespace gr::streamcode::net {

//! Owns a file descriptor, which no child process inherits.
class descriptor
{
public:
    explicit descriptor(int number = -1) : d_number(number)
    {
        if (number >= 0)
            fcntl(number, F_SETFD, FD_CLOEXEC);
    }
    descriptor(descriptor&& other) noexcept : d_number(std::exchange(other.d_number, -1))
    {
    }
    descriptor& operator=(descriptor&& other) noexcept
    {
        std::swap(d_number, other.d_number);
        return *this;
    }
    ~descriptor()
    {
        if (d_number >= 0)
            close(d_number);
    }

    operator int() const { return d_number; }

private:
    int d_number;
};

#ifndef __linux__

struct mmsghdr {
    msghdr msg_hdr;
    unsigned msg_len;
};

inline int recvmmsg(int socket, mmsghdr* messages, unsigned, int flags, timespec*)
{
    const ssize_t bytes = recvmsg(socket, &messages->msg_hdr, flags);
    messages->msg_len = bytes;
    return bytes < 0 ? -1 : 1;
}

inline int sendmmsg(int socket, mmsghdr* messages, unsigned, int flags)
{
    return sendmsg(socket, &messages->msg_hdr, flags) < 0 ? -1 : 1;
}

inline int ppoll(pollfd* watched, nfds_t count, const timespec* t, std::nullptr_t)
{
    return poll(watched, count, t->tv_sec * 1000 + (t->tv_nsec + 999'999) / 1'000'000);
}

#endif

} // namespace gr::streamcode::net
