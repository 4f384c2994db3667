#include "net/address.h"

#include "common/require.h"

#include <netdb.h>

#include <cstring>
#include <memory>
#include <stdexcept>

namespace gr::streamcode::net {
namespace {

//! ::ffff:127.0.0.1 is another way to write 127.0.0.1.
address unmapped(const sockaddr_in6& mapped)
{
    address plain;
    plain.v4.sin_family = AF_INET;
    plain.v4.sin_port = mapped.sin6_port;
    std::memcpy(&plain.v4.sin_addr, mapped.sin6_addr.s6_addr + 12, 4);
    return plain;
}

} // namespace

address address::resolve(const std::string& host, int port)
{
    require("A port", port, 0, 65535);
    if (host.empty())
        throw std::invalid_argument("The host is missing. 127.0.0.1 is this machine "
                                    "alone, and 0.0.0.0 listens on every interface.");
    const bool in_brackets = host.front() == '[' && host.back() == ']';
    const std::string name = in_brackets ? host.substr(1, host.size() - 2) : host;

    addrinfo wanted{}, *list;
    wanted.ai_socktype = SOCK_DGRAM;
    if (int error =
            getaddrinfo(name.c_str(), std::to_string(port).c_str(), &wanted, &list))
        throw std::invalid_argument("Cannot find the host " + host + ": " +
                                    gai_strerror(error) + ".");
    const std::unique_ptr<addrinfo, void (*)(addrinfo*)> owner(list, freeaddrinfo);

    const addrinfo* chosen = list;
    while (chosen && chosen->ai_family != AF_INET)
        chosen = chosen->ai_next;
    chosen = chosen ? chosen : list;
    address found;
    std::memcpy(&found.v6, chosen->ai_addr, chosen->ai_addrlen);
    return found.is_v6() && IN6_IS_ADDR_V4MAPPED(&found.v6.sin6_addr) ? unmapped(found.v6)
                                                                      : found;
}

address address::parse(const std::string& text)
{
    const size_t colon = text.rfind(':');
    const std::string host = text.substr(0, colon), port = text.substr(colon + 1);
    const bool host_is_clear =
        host.find(':') == host.npos || (host.front() == '[' && host.back() == ']');
    if (colon == text.npos || !host_is_clear || port.empty() || port.size() > 9 ||
        port.find_first_not_of("0123456789") != port.npos)
        throw std::invalid_argument(
            "An address is HOST:PORT, such as 127.0.0.1:5000 or [::1]:5000, not " + text +
            ".");
    return resolve(host, std::stoi(port));
}

std::string address::host() const
{
    char digits[NI_MAXHOST] = "";
    getnameinfo(&any, size(), digits, sizeof digits, nullptr, 0, NI_NUMERICHOST);
    return digits;
}

std::string address::text() const
{
    return (is_v6() ? "[" + host() + "]" : host()) + ":" + std::to_string(port());
}

bool address::is_multicast() const
{
    return is_v6() ? IN6_IS_ADDR_MULTICAST(&v6.sin6_addr)
                   : IN_MULTICAST(ntohl(v4.sin_addr.s_addr));
}

bool address::is_wildcard() const
{
    return is_v6() ? IN6_IS_ADDR_UNSPECIFIED(&v6.sin6_addr)
                   : v4.sin_addr.s_addr == INADDR_ANY;
}

} // namespace gr::streamcode::net
