#pragma once

#include "channels/erasure_record.h"
#include "net/gateway.h"
#include <gnuradio/streamcode/link/receiver.h>

#include <map>

namespace gr::streamcode::net {

//! The loop of `gr_streamcode receive`: frames in, datagrams out, and reports back.
class receiving_gateway : public gateway, private link::receiver::listener
{
public:
    receiving_gateway(const gateway_options& ends,
                      const link::receiver_options& options,
                      const std::optional<std::string>& record_path);

    link::receiver_stats stats() const { return d_receiver.stats(); }

private:
    void take(const uint8_t* frame, size_t bytes, const origin& from) override;
    void arrive(const uint8_t* frame, size_t bytes, const origin& from) override;
    std::optional<double> poll() override;
    void flush() override;
    void rest() override;

    //! No repair may lie in the socket while its gap is given up.
    double leeway_ms(double due_ms) const override { return due_ms - d_now_ms - 1; }

    void on_packet(const link::packet& p) override;
    void on_lost(uint32_t session, uint64_t first, uint64_t count) override;
    void on_overtaken(uint32_t session, uint64_t number) override;
    void on_notice(const std::string& text) override { d_notices.say(text); }

    void send_reports();

    link::receiver d_receiver;
    channels::erasure_record d_record;
    std::map<uint32_t, origin> d_origins; //!< of each session's newest frame
};

} // namespace gr::streamcode::net
