#pragma once

#include "common/notices.h"
#include "net/trial_path.h"
#include "net/waiter.h"

#include <optional>

namespace gr::streamcode::net {

struct gateway_options {
    address listen;
    std::vector<address> to;            //!< each gets all that is sent
    int ttl = 0;                        //!< 0 is the system's
    std::optional<channels::path> path; //!< erases and delays frames, for trying it out
    uint64_t seed = 0;
};

struct gateway_stats {
    uint64_t bytes_in = 0, bytes_out = 0;
    uint64_t kernel_drops = 0; //!< came while the socket's buffer was full
    uint64_t unsent = 0;       //!< the system would not send them
    uint64_t erased = 0;       //!< by the trial path
    uint64_t overflowed = 0;   //!< dropped by its queue
};

//! One end of the link, between a port that it listens on and the ports that it sends to.
class gateway
{
public:
    virtual ~gateway() = default;

    //! Carries datagrams for that long.
    void run(double duration_ms);

    //! Takes what has come, and sends all that is still owed.
    void finish();

    //! The new lines for the log.
    std::vector<std::string> new_notices();

    address local() const { return d_in.local(); }
    gateway_stats traffic() const;

protected:
    //! Throws std::invalid_argument with the cause if it cannot use the addresses.
    explicit gateway(const gateway_options& options);

    virtual void take(const uint8_t* data, size_t bytes, const origin& from) = 0;

    //! Takes a frame that has crossed the trial path.
    virtual void arrive(const uint8_t* frame, size_t bytes, const origin& from) = 0;

    //! Takes what the far end sends back.
    virtual void take_answer(const uint8_t* /*data*/, size_t /*bytes*/) {}

    //! Does what is due, and returns when more will be.
    virtual std::optional<double> poll() = 0;

    virtual void flush() = 0;

    //! Whether what is owed at the end goes at the times that poll() gives.
    virtual bool ends_in_its_own_time() const { return false; }

    //! How long all work may be put off without harm, if poll() is due then.
    virtual double leeway_ms(double due_ms) const = 0;

    //! Called after a run() in which nothing came.
    virtual void rest() {}

    //! Gives the frame to arrive(): at once, unless a trial path delays or erases it.
    void cross_path(const uint8_t* frame, size_t bytes, const origin& from);

    void pass_on(const uint8_t* data, size_t bytes);

    udp_socket d_in;
    double d_now_ms = 0;
    notices d_notices{ [this](const std::string& text) { d_lines.push_back(text); } };

private:
    size_t take_batch();
    void release(double until_ms);
    void send_batches();
    void read_clock();

    std::vector<udp_socket> d_out;
    waiter d_waiter;
    std::optional<trial_path> d_path;
    gateway_stats d_stats;
    bool d_is_busy = false; //!< in the last run()
    std::vector<std::string> d_lines;
};

} // namespace gr::streamcode::net
