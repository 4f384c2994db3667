#define __APPLE_USE_RFC_3542 // for IPV6_RECVPKTINFO

#include "net/udp_socket.h"

#include "common/require.h"

#ifdef __linux__
#include <linux/sock_diag.h>
#endif

#include <cerrno>
#include <cstring>
#include <stdexcept>
#include <system_error>

namespace gr::streamcode::net {

//! The bytes for the one control message that names a local address.
struct alignas(cmsghdr) control {
    char bytes[64];
};

namespace {

constexpr size_t largest_datagram = 1 << 16;

//! Video comes in clumps, and the system's usual buffer holds only about 90 datagrams.
constexpr int buffer_bytes = 4 << 20;

//! How long sending may wait for a full buffer, before the rest of a batch is given up.
constexpr timeval longest_wait{ 0, 100'000 };

template <class Value>
bool set(int socket, int level, int option, const Value& value)
{
    return setsockopt(socket, level, option, &value, sizeof value) == 0;
}

void enlarge_buffers(int socket)
{
#ifdef __linux__ // which lets a privileged process pass the system's limit
    if (set(socket, SOL_SOCKET, SO_RCVBUFFORCE, buffer_bytes) &&
        set(socket, SOL_SOCKET, SO_SNDBUFFORCE, buffer_bytes))
        return;
#endif
    set(socket, SOL_SOCKET, SO_RCVBUF, buffer_bytes);
    set(socket, SOL_SOCKET, SO_SNDBUF, buffer_bytes);
}

//! Without this, Linux reports as sent what the interface's full queue drops.
void ask_for_errors([[maybe_unused]] int socket)
{
#ifdef __linux__
    set(socket, IPPROTO_IP, IP_RECVERR, 1);
    set(socket, IPPROTO_IPV6, IPV6_RECVERR, 1);
#endif
}

bool set_ttl(int socket, const address& to, int ttl)
{
    if (to.is_v6())
        return set(socket,
                   IPPROTO_IPV6,
                   to.is_multicast() ? IPV6_MULTICAST_HOPS : IPV6_UNICAST_HOPS,
                   ttl);
    return set(socket, IPPROTO_IP, to.is_multicast() ? IP_MULTICAST_TTL : IP_TTL, ttl);
}

[[noreturn]] void refuse(const char* action, const address& a)
{
    const std::string cause = std::generic_category().message(errno);
    throw std::invalid_argument("Cannot " + (action + (" " + a.text())) + ": " + cause +
                                ".");
}

address destination_of(msghdr& message)
{
    address local;
    const cmsghdr* c = CMSG_FIRSTHDR(&message);
    if (c && c->cmsg_level == IPPROTO_IPV6) {
        local.v6.sin6_family = AF_INET6;
        local.v6.sin6_addr =
            reinterpret_cast<const in6_pktinfo*>(CMSG_DATA(c))->ipi6_addr;
    } else if (c) {
        local.v4.sin_family = AF_INET;
        local.v4.sin_addr =
            reinterpret_cast<const in_pktinfo*>(CMSG_DATA(c))->ipi_spec_dst;
    }
    return local;
}

template <class Info>
void attach(msghdr& message, control& buffer, int level, int type, const Info& info)
{
    message.msg_control = &buffer;
    message.msg_controllen = CMSG_SPACE(sizeof info);
    cmsghdr* c = CMSG_FIRSTHDR(&message);
    c->cmsg_level = level;
    c->cmsg_type = type;
    c->cmsg_len = CMSG_LEN(sizeof info);
    std::memcpy(CMSG_DATA(c), &info, sizeof info);
}

void set_source(msghdr& message, control& buffer, const address& local)
{
    if (local.is_v6()) {
        attach(message,
               buffer,
               IPPROTO_IPV6,
               IPV6_PKTINFO,
               in6_pktinfo{ local.v6.sin6_addr, 0 });
    } else {
        in_pktinfo info{};
        info.ipi_spec_dst = local.v4.sin_addr;
        attach(message, buffer, IPPROTO_IP, IP_PKTINFO, info);
    }
}

//! Whether the address that the socket sends from is gone, or was never found.
bool needs_new_route(int error)
{
    return error == ENETUNREACH || error == EHOSTUNREACH || error == EADDRNOTAVAIL ||
           error == EINVAL || error == EDESTADDRREQ;
}

} // namespace

struct udp_socket::inbox {
    inbox()
    {
        for (size_t i = 0; i < batch; i++) {
            pieces[i] = { data[i], largest_datagram };
            offer(i);
        }
    }

    //! The system overwrites the lengths of the messages that it fills.
    void offer(size_t i)
    {
        msghdr& m = messages[i].msg_hdr = {};
        m.msg_name = &sources[i].v6;
        m.msg_namelen = sizeof sources[i].v6;
        m.msg_iov = &pieces[i];
        m.msg_iovlen = 1;
        m.msg_control = &controls[i];
        m.msg_controllen = sizeof controls[i];
    }

    mmsghdr messages[batch];
    iovec pieces[batch];
    address sources[batch];
    control controls[batch];
    uint8_t data[batch][largest_datagram]; //!< takes memory only where it is written
};

udp_socket::udp_socket(const address& a)
    : d_socket(socket(a.any.sa_family, SOCK_DGRAM, 0)),
      d_address(a),
      d_inbox(std::make_shared<inbox>())
{
    if (d_socket < 0)
        refuse("open a socket for", a);
    enlarge_buffers(d_socket);
    ask_for_errors(d_socket);
    set(d_socket, SOL_SOCKET, SO_SNDTIMEO, longest_wait);
}

udp_socket udp_socket::listening(const address& local)
{
    udp_socket s(local);
    const int level = local.is_v6() ? IPPROTO_IPV6 : IPPROTO_IP;
    if (local.is_wildcard())
        set(s.d_socket, level, local.is_v6() ? IPV6_RECVPKTINFO : IP_PKTINFO, 1);
    if (local.is_multicast()) {
        group_req group{};
        group.gr_interface = local.is_v6() ? local.v6.sin6_scope_id : 0;
        std::memcpy(&group.gr_group, &local.v6, local.size());
        set(s.d_socket, SOL_SOCKET, SO_REUSEADDR, 1);
        if (!set(s.d_socket, level, MCAST_JOIN_GROUP, group))
            refuse("join the group", local);
    }
    if (bind(s.d_socket, &local.any, local.size()) < 0)
        refuse("listen on", local);
    return s;
}

udp_socket udp_socket::sending_to(const address& remote, int ttl)
{
    if (remote.port() == 0)
        throw std::invalid_argument("Cannot send to port 0.");
    require("ttl", ttl, 0, 255);
    udp_socket s(remote);
    if (ttl > 0 && !set_ttl(s.d_socket, remote, ttl))
        refuse("set the TTL for", remote);
    set(s.d_socket, SOL_SOCKET, SO_BROADCAST, 1);
    if (!s.connect() && (errno == EINVAL || !needs_new_route(errno)))
        refuse("send to", remote);
    return s;
}

void udp_socket::never_wait() { fcntl(d_socket, F_SETFL, O_NONBLOCK); }

//! Linux keeps a message for each datagram that found no peer. True if it had any.
bool udp_socket::discard_errors()
{
    bool any = false;
#ifdef __linux__
    const int error = errno;
    for (msghdr none{}; recvmsg(d_socket, &none, MSG_ERRQUEUE | MSG_DONTWAIT) >= 0;)
        any = true;
    errno = error;
#endif
    return any;
}

bool udp_socket::connect()
{
    const address nowhere{}; // connecting to which forgets the source address
    (void)::connect(d_socket, &nowhere.any, nowhere.size());
    return ::connect(d_socket, &d_address.any, d_address.size()) == 0;
}

size_t udp_socket::receive(const handler& take)
{
    inbox& in = *d_inbox;
    int count = recvmmsg(d_socket, in.messages, batch, MSG_DONTWAIT, nullptr);
    if (count < 0 && discard_errors())
        count = recvmmsg(d_socket, in.messages, batch, MSG_DONTWAIT, nullptr);
    for (int i = 0; i < count; i++) {
        const origin from{ in.sources[i], destination_of(in.messages[i].msg_hdr) };
        in.offer(i);
        take(in.data[i], in.messages[i].msg_len, from);
    }
    return std::max(count, 0);
}

void udp_socket::send(const uint8_t* data, size_t bytes)
{
    d_outgoing.insert(d_outgoing.end(), data, data + bytes);
    d_sizes.push_back(bytes);
    if (d_sizes.size() == batch)
        flush();
}

void udp_socket::flush()
{
    const size_t count = d_sizes.size();
    mmsghdr messages[batch];
    iovec pieces[batch];
    for (size_t i = 0, at = 0; i < count; at += d_sizes[i++]) {
        pieces[i] = { d_outgoing.data() + at, d_sizes[i] };
        messages[i] = {};
        messages[i].msg_hdr.msg_iov = &pieces[i];
        messages[i].msg_hdr.msg_iovlen = 1;
    }
    // A datagram's first error may be that of an earlier one, so it is tried again. After
    // its second, it is tried once more if a new route may help.
    int failures = 0;
    for (size_t next = 0; next < count;) {
        if (const int sent = sendmmsg(d_socket, messages + next, count - next, 0);
            sent > 0) {
            next += sent;
            failures = 0;
        } else if (errno == EINTR) {
            continue;
        } else if (errno != EAGAIN && ++failures == 1) {
            discard_errors();
        } else if (const bool reroutes = failures == 2 && needs_new_route(errno);
                   errno == EAGAIN || (reroutes && !connect())) {
            note_unsent(count - next);
            break;
        } else if (!reroutes) {
            note_unsent(1);
            next++;
            failures = 0;
        }
    }
    d_outgoing.clear();
    d_sizes.clear();
}

void udp_socket::reply(const uint8_t* data, size_t bytes, const origin& to)
{
    address remote = to.remote;
    iovec piece{ const_cast<uint8_t*>(data), bytes };
    control buffer{};
    msghdr message{};
    message.msg_name = &remote.v6;
    message.msg_namelen = remote.size();
    message.msg_iov = &piece;
    message.msg_iovlen = 1;
    if (!to.local.is_wildcard() && !to.local.is_multicast())
        set_source(message, buffer, to.local);
    const auto fails = [&] { return sendmsg(d_socket, &message, MSG_DONTWAIT) < 0; };
    if (fails() && (!discard_errors() || fails()))
        note_unsent(1);
}

void udp_socket::note_unsent(size_t count)
{
    d_error = errno;
    d_unsent += count;
}

std::string udp_socket::cause_of_unsent() const
{
    return d_error == EAGAIN || d_error == ENOBUFS
               ? "The network takes less than is sent"
               : std::generic_category().message(d_error);
}

address udp_socket::local() const
{
    address found;
    socklen_t size = sizeof found.v6;
    getsockname(d_socket, &found.any, &size);
    return found;
}

uint64_t udp_socket::dropped() const
{
#ifdef __linux__
    uint32_t figures[SK_MEMINFO_VARS] = {};
    socklen_t size = sizeof figures;
    getsockopt(d_socket, SOL_SOCKET, SO_MEMINFO, figures, &size);
    return figures[SK_MEMINFO_DROPS];
#else
    return 0;
#endif
}

bool udp_socket::has_large_buffer() const
{
    int granted = 0;
    socklen_t size = sizeof granted;
    getsockopt(d_socket, SOL_SOCKET, SO_RCVBUF, &granted, &size);
    return granted >= buffer_bytes;
}

std::string udp_socket::notice_of_drops() const
{
    return "The kernel dropped datagrams that came to " + local().text() +
           " faster than they were taken." +
           (has_large_buffer()
                ? ""
                : " To allow a larger buffer, run `sysctl -w net.core.rmem_max=" +
                      std::to_string(buffer_bytes) + "` as root, and start again.");
}

} // namespace gr::streamcode::net
