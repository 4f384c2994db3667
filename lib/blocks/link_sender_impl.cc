#include <gnuradio/streamcode/link_sender.h>

#include "blocks/link_block.h"
#include "blocks/metadata.h"

namespace gr::streamcode {
namespace {

using link::sender_settings;

//! By the kind in its first byte, which no key hides.
bool starts_datagram(const uint8_t* frame) { return (frame[0] & 0b101) == 0b001; }

class link_sender_impl : public link_sender, public link_block
{
public:
    explicit link_sender_impl(const link::sender_options& options)
        : gr::block(
              "link_sender", io_signature::make(0, 0, 0), io_signature::make(0, 0, 0)),
          d_sender(options)
    {
        const pmt::pmt_t feedback = pmt::intern("feedback");
        message_port_register_in(feedback);
        set_msg_handler(feedback, [this](const pmt::pmt_t& message) {
            const pdu report = read_pdu(message).value_or(pdu{});
            const std::lock_guard lock(d_mutex);
            act([&](double now_ms) {
                d_sender.feedback(report.data, report.bytes, now_ms, d_out);
            });
        });
    }

    ~link_sender_impl() override { stop(); }

    link::sender_stats stats() const override
    {
        const std::lock_guard lock(d_mutex);
        return figures();
    }

    uint32_t session() const override { return d_sender.session(); }

    sender_settings settings() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_sender.settings();
    }

    void set_deadline_ms(double deadline_ms) override
    {
        change([&](sender_settings& s) { s.deadline_ms = deadline_ms; });
    }

    void set_overhead(std::optional<double> overhead) override
    {
        change([&](sender_settings& s) { s.overhead = overhead; });
    }

    void set_max_overhead(double max_overhead) override
    {
        change([&](sender_settings& s) { s.max_overhead = max_overhead; });
    }

    void set_mtu(size_t mtu) override
    {
        change([&](sender_settings& s) { s.mtu = mtu; });
    }

    void set_schedule(std::shared_ptr<const link::schedule> schedule) override
    {
        change([&](sender_settings& s) { s.schedule = schedule; });
    }

    void set_settings(const sender_settings& settings) override
    {
        change([&](sender_settings& s) { s = settings; });
    }

private:
    void change(const std::function<void(sender_settings&)>& edit)
    {
        const std::lock_guard lock(d_mutex);
        sender_settings changed = d_sender.settings();
        edit(changed);
        d_sender.change(changed);
        set_alarm();
    }

    void on_message(const pmt::pmt_t& message) override
    {
        act([&](double now_ms) {
            const auto datagram = read_pdu(message);
            if (!datagram)
                return warn_malformed(*d_logger, ++d_malformed);
            try {
                send(*datagram, now_ms);
            } catch (const std::length_error& error) {
                warn_sparingly(*d_logger, d_sender.stats().too_long, error.what());
            }
        });
    }

    //! Only the first frame of a datagram can go out at the time that was asked for.
    void send(const pdu& datagram, double now_ms)
    {
        const auto out = [this, &datagram](const uint8_t* frame, size_t bytes) {
            if (!starts_datagram(frame))
                return d_out(frame, bytes);
            d_metadata = without_send_time(datagram.metadata);
            publish(symbols().out, datagram.metadata, frame, bytes);
        };
        d_sender.send(datagram.data, datagram.bytes, now_ms, out);
    }

    void on_flush() override { d_sender.flush(clock_ms(), d_out); }
    void on_time(double now_ms) override { d_sender.poll(now_ms, d_out); }
    std::optional<double> next_ms() const override { return d_sender.next_ms(); }
    pmt::pmt_t counters() const override { return dict_of(figures()); }

    link::sender_stats figures() const
    {
        link::sender_stats s = d_sender.stats();
        s.malformed = d_malformed;
        return s;
    }

    link::sender d_sender;
    uint64_t d_malformed = 0;
    pmt::pmt_t d_metadata = pmt::make_dict(); //!< the latest datagram's
    const link::frame_sink d_out = [this](const uint8_t* frame, size_t bytes) {
        publish(symbols().out, d_metadata, frame, bytes);
    };
};

} // namespace

link_sender::sptr link_sender::make(const link::sender_options& options)
{
    return gnuradio::make_block_sptr<link_sender_impl>(options);
}

} // namespace gr::streamcode
