#include "net/receiving_gateway.h"

#include "wire/key_file.h"

namespace gr::streamcode::net {

//! Past this, all are forgotten. A living session's next frame tells its origin again.
constexpr size_t max_origins = 1024;

receiving_gateway::receiving_gateway(const gateway_options& ends,
                                     const link::receiver_options& options,
                                     const std::optional<std::string>& record_path)
    : gateway(ends),
      d_receiver(options),
      d_record(link::unless_key_file(record_path.value_or(""), options.key),
               [this](const std::string& text) { on_notice(text); })
{
}

void receiving_gateway::take(const uint8_t* frame, size_t bytes, const origin& from)
{
    cross_path(frame, bytes, from);
}

void receiving_gateway::arrive(const uint8_t* frame, size_t bytes, const origin& from)
{
    if (const auto session = d_receiver.receive(frame, bytes, d_now_ms, *this)) {
        if (d_origins.size() > max_origins)
            d_origins.clear();
        d_origins[*session] = from;
    }
    send_reports();
}

std::optional<double> receiving_gateway::poll()
{
    d_receiver.poll(d_now_ms, *this);
    send_reports();
    return d_receiver.next_ms();
}

void receiving_gateway::flush()
{
    d_receiver.flush(*this);
    rest();
}

void receiving_gateway::rest() { d_record.flush(); }

void receiving_gateway::on_packet(const link::packet& p)
{
    pass_on(p.payload, p.bytes);
    d_record.note(p.session, p.number, 1, p.recovered);
}

void receiving_gateway::on_lost(uint32_t session, uint64_t first, uint64_t count)
{
    d_record.note(session, first, count, true);
}

void receiving_gateway::on_overtaken(uint32_t session, uint64_t number)
{
    d_record.note(session, number, 1, false);
}

void receiving_gateway::send_reports()
{
    d_receiver.reports(
        d_now_ms, [this](uint32_t session, const uint8_t* report, size_t bytes) {
            if (const auto found = d_origins.find(session); found != d_origins.end())
                d_in.reply(report, bytes, found->second);
        });
}

} // namespace gr::streamcode::net
