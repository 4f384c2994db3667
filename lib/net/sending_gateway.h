#pragma once

#include "net/gateway.h"
#include <gnuradio/streamcode/link/sender.h>

#include <stdexcept>

namespace gr::streamcode::net {

//! The loop of `gr_streamcode send`: datagrams in, frames out, and reports back.
class sending_gateway : public gateway
{
public:
    sending_gateway(const gateway_options& ends, const link::sender_options& options)
        : gateway(ends), d_sender(options)
    {
        d_sender.on_notice([this](const std::string& text) { d_notices.say(text); });
    }

    link::sender_stats stats() const { return d_sender.stats(); }

private:
    void take(const uint8_t* datagram, size_t bytes, const origin&) override
    try {
        d_sender.send(datagram, bytes, d_now_ms, d_transmit);
    } catch (const std::length_error& error) { // IPv6 can carry 20 bytes more
        if (stats().too_long == 1)
            d_notices.say(error.what());
    }

    void arrive(const uint8_t* frame, size_t bytes, const origin&) override
    {
        pass_on(frame, bytes);
    }

    void take_answer(const uint8_t* report, size_t bytes) override
    {
        d_sender.feedback(report, bytes, d_now_ms, d_transmit);
    }

    std::optional<double> poll() override
    {
        d_sender.poll(d_now_ms, d_transmit);
        return d_sender.next_ms();
    }

    void flush() override { d_sender.flush(d_now_ms, d_transmit); }

    bool ends_in_its_own_time() const override
    {
        return d_sender.settings().bit_rate.has_value();
    }

    //! The last repair leaves a little before the deadline, and must still make it. A
    //! radio must get its next frame before it falls idle.
    double leeway_ms(double) const override
    {
        const double for_repair = d_sender.settings().deadline_ms / 60;
        return d_sender.settings().bit_rate ? std::min(for_repair, 1.0) : for_repair;
    }

    link::sender d_sender;
    const link::frame_sink d_transmit = [this](const uint8_t* frame, size_t bytes) {
        cross_path(frame, bytes, {});
    };
};

} // namespace gr::streamcode::net
