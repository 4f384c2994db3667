#include "net/gateway.h"

#include <algorithm>
#include <chrono>
#include <cmath>
#include <stdexcept>
#include <thread>

namespace gr::streamcode::net {
namespace {

using milliseconds = std::chrono::duration<double, std::milli>;

//! Waking costs more than a datagram, so a stream above this rate is served in rounds.
constexpr double busy_per_ms = 1.5, round_ms = 2;

//! More than a socket's buffer holds. A source that never pauses must not delay the end.
constexpr int max_final_batches = 1024;

//! Whether what is sent to one address arrives at the other.
bool comes_back(const address& to, const address& listening)
{
    if (to.port() != listening.port() || (to.is_v6() && !listening.is_v6()))
        return false;
    if (!listening.is_wildcard())
        return to.is_wildcard() || to.host() == listening.host();
    // Only this machine's addresses can be bound, and those of broadcast and multicast.
    const address anywhere_there = address::resolve(to.host(), 0);
    const descriptor probe(socket(to.any.sa_family, SOCK_DGRAM, 0));
    return bind(probe, &anywhere_there.any, anywhere_there.size()) == 0;
}

std::vector<udp_socket> open_outputs(const gateway_options& options,
                                     const address& listening)
{
    std::vector<udp_socket> sockets;
    for (const address& to : options.to) {
        sockets.push_back(udp_socket::sending_to(to, options.ttl));
        if (comes_back(to, listening))
            throw std::invalid_argument("It would send to itself at " + to.text() +
                                        ". Listen on another port.");
        if (options.to.size() > 1) // or a slow path would hold up the others
            sockets.back().never_wait();
    }
    return sockets;
}

waiter watch(const udp_socket& in, const std::vector<udp_socket>& out)
{
    std::vector<const udp_socket*> all{ &in };
    for (const udp_socket& socket : out)
        all.push_back(&socket);
    return waiter(all);
}

} // namespace

gateway::gateway(const gateway_options& options)
    : d_in(udp_socket::listening(options.listen)),
      d_out(open_outputs(options, d_in.local())),
      d_waiter(watch(d_in, d_out))
{
    if (options.path)
        d_path.emplace(*options.path, options.seed);
}

void gateway::run(double duration_ms)
{
    read_clock();
    const double end_ms = d_now_ms + duration_ms;
    size_t total = 0;
    for (size_t taken = 0;; total += taken) {
        release(d_now_ms);
        const double due_ms = poll().value_or(INFINITY);
        const double wake_ms =
            std::min({ due_ms, end_ms, d_path ? d_path->next_ms() : end_ms });
        send_batches();
        if (d_now_ms >= end_ms)
            break;
        if (d_is_busy && taken < udp_socket::batch)
            std::this_thread::sleep_for(
                milliseconds(std::min(round_ms, leeway_ms(due_ms))));
        read_clock();
        d_waiter.wait(wake_ms - d_now_ms);
        read_clock();
        taken = d_waiter.is_ready(d_in) ? take_batch() : 0;
        for (udp_socket& out : d_out)
            if (d_waiter.is_ready(out))
                out.receive([this](const uint8_t* data, size_t bytes, const origin&) {
                    take_answer(data, bytes);
                });
    }
    d_is_busy = total > busy_per_ms * duration_ms && d_in.has_large_buffer();
    if (total == 0)
        rest();
}

void gateway::finish()
{
    read_clock();
    for (int batch = 0; batch < max_final_batches && take_batch() > 0;)
        batch++;
    for (std::optional<double> due_ms; ends_in_its_own_time() && (due_ms = poll());
         read_clock()) {
        release(d_now_ms);
        send_batches();
        std::this_thread::sleep_for(milliseconds(*due_ms - d_now_ms));
    }
    release(INFINITY); // a receiver needs these before it gives up its gaps
    flush();
    release(INFINITY);
    send_batches();
}

std::vector<std::string> gateway::new_notices()
{
    if (d_in.dropped() > 0 && d_notices.is_new("drops"))
        d_notices.say(d_in.notice_of_drops());
    for (const udp_socket& out : d_out)
        if (out.unsent() > 0 && d_notices.is_new(out.remote().text()))
            d_notices.say("Some datagrams could not be sent to " + out.remote().text() +
                          ": " + out.cause_of_unsent() + ".");
    return std::exchange(d_lines, {});
}

gateway_stats gateway::traffic() const
{
    gateway_stats stats = d_stats;
    stats.kernel_drops = d_in.dropped();
    stats.unsent = d_in.unsent();
    for (const udp_socket& out : d_out)
        stats.unsent += out.unsent();
    if (d_path) {
        stats.erased = d_path->erased();
        stats.overflowed = d_path->overflowed();
    }
    return stats;
}

void gateway::cross_path(const uint8_t* frame, size_t bytes, const origin& from)
{
    if (!d_path || d_path->passes(frame, bytes, from, d_now_ms))
        arrive(frame, bytes, from);
}

void gateway::release(double until_ms)
{
    if (d_path)
        d_path->release(until_ms, [this](auto&&... frame) { arrive(frame...); });
}

void gateway::pass_on(const uint8_t* data, size_t bytes)
{
    d_stats.bytes_out += bytes;
    for (udp_socket& out : d_out)
        out.send(data, bytes);
}

void gateway::send_batches()
{
    for (udp_socket& out : d_out)
        out.flush();
}

size_t gateway::take_batch()
{
    return d_in.receive([this](const uint8_t* data, size_t bytes, const origin& from) {
        d_stats.bytes_in += bytes;
        take(data, bytes, from);
    });
}

void gateway::read_clock()
{
    d_now_ms = milliseconds(std::chrono::steady_clock::now().time_since_epoch()).count();
}

} // namespace gr::streamcode::net
