#include <gnuradio/streamcode/udp.h>

#include "blocks/pdu_block.h"
#include "net/waiter.h"

#include <cstring>
#include <thread>

namespace gr::streamcode {
namespace {

//! Message queues have no bound of their own. These limit what a socket adds to them.
constexpr size_t max_waiting = 4000, max_waiting_bytes = 32 << 20;

//! Publishes what its socket receives, from a thread of its own.
class socket_block : virtual public udp_block, public pdu_block
{
public:
    bool start() override
    {
        stop();
        d_running = true;
        d_thread = std::thread([this] {
            while (d_running) {
                d_waiter.wait(idle_ms);
                guarded([this] { receive(); });
            }
        });
        return pdu_block::start();
    }

    bool stop() override
    {
        pdu_block::stop();
        d_running = false;
        if (d_thread.joinable()) {
            d_waiter.wake();
            d_thread.join();
        }
        const std::lock_guard lock(d_mutex);
        d_socket.flush();
        return true;
    }

    udp_stats stats() const override
    {
        const std::lock_guard lock(d_mutex);
        return figures();
    }

    int port() const override { return d_socket.local().port(); }

protected:
    explicit socket_block(net::udp_socket socket) : d_socket(std::move(socket)) {}

    virtual pmt::pmt_t metadata_of(const net::origin&) { return pmt::make_dict(); }

    //! Returns false if it has nowhere to go.
    virtual bool send(const pdu& datagram) = 0;

    net::udp_socket d_socket;

private:
    static constexpr double idle_ms = 3600e3, check_period_ms = 100;
    static constexpr uint64_t datagrams_per_stats = 100;

    void receive()
    {
        const std::lock_guard lock(d_mutex);
        d_socket.receive([this](const uint8_t* data, size_t bytes, const auto& origin) {
            if (admits(bytes)) {
                publish(symbols().out, metadata_of(origin), data, bytes);
                d_received++;
            } else {
                d_shed++;
                d_notices.once(
                    "A block that this one feeds is too slow. Datagrams are dropped "
                    "while its queue is full, and counted as `dropped`.");
            }
            if ((d_received + d_shed) % datagrams_per_stats == 0)
                publish_stats();
        });
        if (const double now_ms = clock_ms(); now_ms >= d_check_ms) {
            d_check_ms = now_ms + check_period_ms;
            if (d_socket.dropped() > 0 && d_notices.is_new("drops"))
                d_notices.say(d_socket.notice_of_drops());
        }
    }

    //! Whether the blocks downstream can queue another datagram of that size.
    bool admits(size_t bytes)
    {
        const auto fits = [&] {
            return d_waiting < max_waiting && d_waiting * bytes < max_waiting_bytes;
        };
        if (!fits())
            d_waiting = longest_queue(*this);
        if (!fits())
            return false;
        d_waiting++;
        return true;
    }

    void on_message(const std::optional<pdu>& datagram) override
    {
        if (!datagram)
            warn_malformed(d_notices, ++d_malformed);
        else if (send(*datagram))
            d_sent++;
        else
            d_notices.sparingly(++d_unaddressed, "Dropped a reply: nobody has sent yet.");
        if (!has_backlog())
            on_flush();
    }

    void on_flush() override
    {
        d_socket.flush();
        if (d_socket.unsent() > 0 && d_notices.is_new("unsent"))
            d_notices.say("Some datagrams could not be sent: " +
                          d_socket.cause_of_unsent() + ". They are counted as `unsent`.");
    }

    udp_stats figures() const
    {
        const uint64_t refused = d_socket.unsent();
        return { d_received,
                 d_sent - refused,
                 d_socket.dropped() + d_shed,
                 refused + d_unaddressed,
                 d_malformed };
    }

    pmt::pmt_t counters() const override { return dict_of(figures()); }

    uint64_t d_received = 0, d_sent = 0, d_unaddressed = 0, d_malformed = 0;
    uint64_t d_shed = 0;   //!< dropped because a queue downstream was full
    size_t d_waiting = 0;  //!< that queue when last measured, plus all published since
    double d_check_ms = 0; //!< when to ask the kernel for its drops again
    net::waiter d_waiter{ { &d_socket } };
    std::atomic<bool> d_running = false;
    std::thread d_thread;
};

class udp_source_impl : public udp_source, public socket_block
{
public:
    explicit udp_source_impl(const net::address& local)
        : gr::block("udp_source", no_stream(), no_stream()),
          socket_block(net::udp_socket::listening(local))
    {
    }

    ~udp_source_impl() override { stop(); }

private:
    //! As bytes, since a symbol for each stranger would never be freed.
    pmt::pmt_t metadata_of(const net::origin& origin) override
    {
        if (!d_latest || std::memcmp(&*d_latest, &origin, sizeof origin) != 0) {
            d_latest = origin;
            d_metadata = pmt::acons(
                d_key, pmt::make_blob(&origin, sizeof origin), pmt::make_dict());
        }
        return d_metadata;
    }

    bool send(const pdu& reply) override
    {
        if (!d_latest)
            return false;
        net::origin to = *d_latest;
        const pmt::pmt_t named = pmt::dict_ref(reply.metadata, d_key, pmt::PMT_NIL);
        if (pmt::is_u8vector(named) && pmt::length(named) == sizeof to)
            std::memcpy(&to, pmt::blob_data(named), sizeof to);
        d_socket.reply(reply.data, reply.bytes, to);
        return true;
    }

    const pmt::pmt_t d_key = pmt::intern("udp_origin");
    std::optional<net::origin> d_latest;
    pmt::pmt_t d_metadata;
};

class udp_sink_impl : public udp_sink, public socket_block
{
public:
    udp_sink_impl(const net::address& remote, int ttl)
        : gr::block("udp_sink", no_stream(), no_stream()),
          socket_block(net::udp_socket::sending_to(remote, ttl))
    {
    }

    ~udp_sink_impl() override { stop(); }

private:
    bool send(const pdu& datagram) override
    {
        d_socket.send(datagram.data, datagram.bytes);
        return true;
    }
};

} // namespace

udp_source::sptr udp_source::make(const std::string& host, int port)
{
    return gnuradio::make_block_sptr<udp_source_impl>(net::address::resolve(host, port));
}

udp_sink::sptr udp_sink::make(const std::string& host, int port, int ttl)
{
    return gnuradio::make_block_sptr<udp_sink_impl>(net::address::resolve(host, port),
                                                    ttl);
}

} // namespace gr::streamcode
