#pragma once

#include "channels/erasure_record.h"
#include "net/gateway.h"
#include "wire/key_file.h"
#include <gnuradio/streamcode/link/receiver.h>

#include <map>

namespace gr::streamcode::net {

//! The loop of `gr_streamcode receive`: frames in, datagrams out, and reports back.
class receiving_gateway : public gateway, private link::receiver::listener
{
public:
    receiving_gateway(const gateway_options& ends,
                      const link::receiver_options& options,
                      const std::optional<std::string>& record_path)
        : gateway(ends),
          d_receiver(options),
          d_record(link::unless_key_file(record_path.value_or(""), options.key),
                   [this](const std::string& text) { on_notice(text); })
    {
    }

    link::receiver_stats stats() const { return d_receiver.stats(); }

private:
    void take(const uint8_t* frame, size_t bytes, const origin& from) override
    {
        cross_path(frame, bytes, from);
    }

    void arrive(const uint8_t* frame, size_t bytes, const origin& from) override
    {
        if (const auto session = d_receiver.receive(frame, bytes, d_now_ms, *this)) {
            if (d_origins.size() > max_origins)
                d_origins.clear();
            d_origins[*session] = from;
        }
        send_reports();
    }

    std::optional<double> poll() override
    {
        d_receiver.poll(d_now_ms, *this);
        send_reports();
        return d_receiver.next_ms();
    }

    void flush() override
    {
        d_receiver.flush(*this);
        rest();
    }

    void rest() override { d_record.flush(); }

    //! No repair may lie in the socket while its gap is given up.
    double leeway_ms(double due_ms) const override { return due_ms - d_now_ms - 1; }

    void on_packet(const link::packet& p) override
    {
        pass_on(p.payload, p.bytes);
        d_record.note(p.session, p.number, 1, p.recovered);
    }

    void on_lost(uint32_t session, uint64_t first, uint64_t count) override
    {
        d_record.note(session, first, count, true);
    }

    void on_overtaken(uint32_t session, uint64_t number) override
    {
        d_record.note(session, number, 1, false);
    }

    void on_notice(const std::string& text) override { d_notices.say(text); }

    void send_reports()
    {
        d_receiver.reports(
            d_now_ms, [this](uint32_t session, const uint8_t* report, size_t bytes) {
                if (const auto to = d_origins.find(session); to != d_origins.end())
                    d_in.reply(report, bytes, to->second);
            });
    }

    //! Past this, all are forgotten. A living session's next frame tells its origin.
    static constexpr size_t max_origins = 1024;

    link::receiver d_receiver;
    channels::erasure_record d_record;
    std::map<uint32_t, origin> d_origins; //!< of each session's newest frame
};

} // namespace gr::streamcode::net
