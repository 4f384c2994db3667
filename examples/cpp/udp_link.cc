// Both ends of the link over UDP, with neither Python nor GNU Radio. Either talks to
// `gr_streamcode send` or `receive` at the other end.
//
//     udp_link send    127.0.0.1 5000 127.0.0.1 5001 [KEY_FILE]
//     udp_link receive 127.0.0.1 5001 127.0.0.1 5002 [KEY_FILE]

#include <gnuradio/streamcode/link/receiver.h>
#include <gnuradio/streamcode/link/sender.h>

#include <arpa/inet.h>
#include <poll.h>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <csignal>
#include <iostream>
#include <map>
#include <system_error>

namespace sc = gr::streamcode::link;

volatile std::sig_atomic_t stopping = false;
uint8_t buffer[1 << 16];

double now_ms()
{
    const auto now = std::chrono::steady_clock::now().time_since_epoch();
    return std::chrono::duration<double, std::milli>(now).count();
}

struct address {
    union {
        sockaddr_in6 v6{};
        sockaddr_in v4;
        sockaddr any;
    };
    socklen_t size = sizeof v6;
};

address parse(const std::string& host, const char* port_text)
{
    char* end;
    const unsigned long port = std::strtoul(port_text, &end, 10);
    if (*end || port < 1 || port > 65535)
        throw std::invalid_argument("A port is from 1 to 65535.");
    address a;
    if (inet_pton(AF_INET, host.c_str(), &a.v4.sin_addr) == 1) {
        a.v4.sin_family = AF_INET;
        a.v4.sin_port = htons(port);
        a.size = sizeof a.v4;
    } else if (inet_pton(AF_INET6, host.c_str(), &a.v6.sin6_addr) == 1) {
        a.v6.sin6_family = AF_INET6;
        a.v6.sin6_port = htons(port);
    } else {
        throw std::invalid_argument(host + " is no IPv4 or IPv6 address.");
    }
    return a;
}

//! Opens a socket, and binds or connects it.
int open_socket(decltype(connect) attach, const address& a, const char* fault)
{
    const int s = socket(a.any.sa_family, SOCK_DGRAM, 0);
    const int room = 4 << 20; // for a key frame
    if (s < 0 || attach(s, &a.any, a.size) < 0)
        throw std::system_error(errno, std::generic_category(), fault);
    setsockopt(s, SOL_SOCKET, SO_RCVBUF, &room, sizeof room);
    return s;
}

void transmit(int s, const uint8_t* data, size_t bytes)
{
    // This error tells that an earlier datagram found no peer.
    if (send(s, data, bytes, 0) < 0 && errno == ECONNREFUSED)
        send(s, data, bytes, 0);
}

//! Calls take(bytes, source) for what waits at the socket, up to a buffer's worth.
template <class Take>
void drain(int s, Take take)
{
    address from;
    for (int count = 0; count < 4096; count++) {
        const ssize_t bytes =
            recvfrom(s, buffer, sizeof buffer, MSG_DONTWAIT, &from.any, &from.size);
        if (bytes < 0)
            return;
        take(size_t(bytes), from);
    }
}

//! Sleeps until one of the sockets has a datagram, or the link has work.
void wait_for(int a, int b, std::optional<double> due_ms)
{
    pollfd sockets[] = { { a, POLLIN, 0 }, { b, POLLIN, 0 } };
    const double left_ms = due_ms.value_or(INFINITY) - now_ms();
    poll(sockets, 2, std::ceil(std::clamp(left_ms, 0.0, 100.0)));
}

void run_sender(int in, int out, const std::optional<sc::secret_key>& key)
{
    sc::sender_options options;
    options.deadline_ms = 100;
    options.overhead = 0.5; // or sc::automatic, with a receiver that reports
    options.key = key;
    sc::sender sender(options);
    const sc::frame_sink to_link = [&](const uint8_t* frame, size_t bytes) {
        transmit(out, frame, bytes);
    };

    while (!stopping) {
        wait_for(in, out, sender.next_ms());
        drain(in, [&](size_t bytes, const address&) {
            if (bytes <= sc::max_datagram_bytes)
                sender.send(buffer, bytes, now_ms(), to_link);
            else
                std::cerr << "A datagram of " << bytes << " bytes is too long.\n";
        });
        drain(out, [&](size_t bytes, const address&) {
            sender.feedback(buffer, bytes, now_ms(), to_link);
        });
        sender.poll(now_ms(), to_link);
    }
    sender.flush(now_ms(), to_link);
    std::cout << "datagrams " << sender.stats().datagrams << ", reports "
              << sender.stats().reports << '\n';
}

struct forwarder : sc::receiver::listener {
    explicit forwarder(int socket) : out(socket) {}
    void on_packet(const sc::packet& p) override { transmit(out, p.payload, p.bytes); }
    void on_notice(const std::string& text) override { std::cerr << text << '\n'; }
    int out;
};

void run_receiver(int in, int out, const std::optional<sc::secret_key>& key)
{
    sc::receiver_options options;
    options.report = true;
    options.key = key;
    sc::receiver receiver(options);
    forwarder to_program(out);
    std::map<uint32_t, address> senders; // where each session's reports go

    while (!stopping) {
        wait_for(in, -1, receiver.next_ms());
        drain(in, [&](size_t bytes, const address& from) {
            if (senders.size() > 1000) // the living ones are back with their next frame
                senders.clear();
            if (const auto session =
                    receiver.receive(buffer, bytes, now_ms(), to_program))
                senders[*session] = from;
        });
        receiver.poll(now_ms(), to_program);
        receiver.reports(
            now_ms(), [&](uint32_t session, const uint8_t* report, size_t bytes) {
                if (const auto to = senders.find(session); to != senders.end())
                    sendto(in, report, bytes, 0, &to->second.any, to->second.size);
            });
    }
    receiver.flush(to_program);
    const sc::receiver_stats stats = receiver.stats();
    std::cout << "received " << stats.received << ", recovered " << stats.recovered
              << ", lost " << stats.lost << '\n';
}

int main(int argc, char** argv)
try {
    const std::string end = argc > 1 ? argv[1] : "";
    if (argc < 6 || argc > 7 || (end != "send" && end != "receive"))
        throw std::invalid_argument("usage: udp_link send|receive LISTEN_ADDRESS PORT "
                                    "TO_ADDRESS PORT [KEY_FILE]");
    const auto key = argc == 7 ? std::optional(sc::load_key(argv[6])) : std::nullopt;
    const int in = open_socket(bind, parse(argv[2], argv[3]), "Cannot listen there");
    const int out = open_socket(connect, parse(argv[4], argv[5]), "Cannot send there");
    for (const int number : { SIGINT, SIGTERM })
        std::signal(number, [](int) { stopping = true; });

    std::cerr << "listening on " << argv[2] << ':' << argv[3] << '\n';
    (end == "send" ? run_sender : run_receiver)(in, out, key);
    return 0;
} catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    return 2;
}
