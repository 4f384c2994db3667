#include "net/gateway.h"

#include <algorithm>
#include <chrono>
#include <cmath>
#include <stdexcept>
#include <thread>

namespace gr::streamcode::net {
namespace {

using milliseconds = std::chrono::duration<double, std::milli>;

//! Waking costs more than a datagram does, so a stream above this rate is served in
//! rounds.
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

} // namespace

gateway::gateway(const gateway_options& options)
    : d_in(udp_socket::listening(options.listen)),
      d_out(udp_socket::sending_to(options.to)),
      d_to(options.to),
      d_waiter{ &d_in, &d_out }
{
    if (comes_back(d_to, local()))
        throw std::invalid_argument("It would send to itself at " + d_to.text() +
                                    ". Listen on another port.");
    if (options.channel)
        d_channel.emplace(*options.channel, options.seed);
}

void gateway::run(double duration_ms)
{
    read_clock();
    const double end_ms = d_now_ms + duration_ms;
    size_t total = 0;
    for (size_t taken = 0;; total += taken) {
        const double due_ms = poll().value_or(INFINITY);
        d_out.flush();
        if (d_now_ms >= end_ms)
            break;
        if (d_is_busy && taken < udp_socket::batch)
            std::this_thread::sleep_for(
                milliseconds(std::min(round_ms, leeway_ms(due_ms))));
        read_clock();
        d_waiter.wait(std::min(due_ms, end_ms) - d_now_ms);
        read_clock();
        taken = d_waiter.is_ready(d_in) ? take_batch() : 0;
        if (d_waiter.is_ready(d_out))
            d_out.receive([this](const uint8_t* data, size_t bytes, const origin&) {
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
    flush();
    d_out.flush();
}

std::vector<std::string> gateway::notices()
{
    if (d_in.dropped() > 0 && !std::exchange(d_told_of_drops, true))
        d_notices.push_back(d_in.advice_on_drops());
    if (d_out.unsent() > 0 && !std::exchange(d_told_of_unsent, true))
        d_notices.push_back("Some datagrams could not be sent to " + d_to.text() + ": " +
                            d_out.cause_of_unsent() + ".");
    return std::exchange(d_notices, {});
}

gateway_stats gateway::traffic() const
{
    gateway_stats stats = d_stats;
    stats.kernel_drops = d_in.dropped();
    stats.unsent = d_in.unsent() + d_out.unsent();
    return stats;
}

bool gateway::channel_erases()
{
    const bool erased = d_channel && d_channel->next_at(d_now_ms);
    d_stats.erased += erased;
    return erased;
}

void gateway::pass_on(const uint8_t* data, size_t bytes)
{
    d_stats.bytes_out += bytes;
    d_out.send(data, bytes);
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
