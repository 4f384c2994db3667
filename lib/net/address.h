#pragma once

#include <netinet/in.h>

#include <string>

namespace gr::streamcode::net {

//! An IPv4 or IPv6 address, and a port.
struct address {
    /*!
     * Takes a numeric address or a name. A name with both kinds of address means IPv4.
     *
     * Throws std::invalid_argument with the cause. No host is not taken to mean all.
     */
    static address resolve(const std::string& host, int port);

    //! Likewise for HOST:PORT, with an IPv6 address in brackets.
    static address parse(const std::string& text);

    std::string host() const;
    std::string text() const; //!< what parse() takes

    bool is_v6() const { return any.sa_family == AF_INET6; }
    bool is_multicast() const;
    bool is_wildcard() const;
    int port() const { return ntohs(is_v6() ? v6.sin6_port : v4.sin_port); }
    socklen_t size() const { return is_v6() ? sizeof v6 : sizeof v4; }

    union {
        sockaddr_in6 v6{};
        sockaddr_in v4;
        sockaddr any;
    };
};

} // namespace gr::streamcode::net
