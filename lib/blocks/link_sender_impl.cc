#include <gnuradio/streamcode/link_sender.h>

#include "blocks/metadata.h"
#include "blocks/pdu_block.h"

namespace gr::streamcode {
namespace {

using link::sender_settings;

bool is_urgent(const pmt::pmt_t& metadata)
{
    static const pmt::pmt_t key = pmt::intern("urgent");
    const pmt::pmt_t value = value_of(metadata, key);
    return value && !pmt::is_false(value) && as_number(value) != 0;
}

class link_sender_impl : public counting_pdu_block<link_sender>
{
public:
    explicit link_sender_impl(const link::sender_options& options)
        : gr::block("link_sender", no_stream(), no_stream()), d_sender(options)
    {
        d_sender.on_notice([this](const std::string& text) { d_notices.say(text); });
        add_input(pmt::intern("feedback"), [this](const pmt::pmt_t& message) {
            act([&] { on_report(read_pdu(message).value_or(pdu{})); });
        });
    }

    ~link_sender_impl() override { stop(); }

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

    void set_bit_rate(std::optional<double> bit_rate) override
    {
        change([&](sender_settings& s) { s.bit_rate = bit_rate; });
    }

    void set_frame_cost(double frame_cost) override
    {
        change([&](sender_settings& s) { s.frame_cost = frame_cost; });
    }

    void set_settings(const sender_settings& settings) override
    {
        change([&](sender_settings& s) { s = settings; });
    }

private:
    void change(const std::function<void(sender_settings&)>& edit)
    {
        act([&] {
            sender_settings changed = d_sender.settings();
            edit(changed);
            d_sender.change(changed);
        });
    }

    void on_message(const std::optional<pdu>& datagram) override
    {
        if (!datagram)
            return warn_malformed(d_notices, ++d_malformed);
        if (!d_clock.is_simulated())
            d_haste.note(
                d_notices, now_ms(), [this] { return waiting_on(*this, symbols().in); });
        try {
            d_sender.send(datagram->data,
                          datagram->bytes,
                          now_ms(),
                          d_out,
                          is_urgent(datagram->metadata),
                          datagram->metadata);
        } catch (const std::length_error& error) {
            d_notices.sparingly(d_sender.stats().too_long, error.what());
        }
    }

    void on_report(const pdu& report)
    {
        note_change();
        if (d_clock.is_simulated())
            d_notices.once("Ignoring reports: a loop of blocks has no order in "
                           "simulated time. Use sc.link.simulate, with back=.");
        if (d_clock.is_simulated() || !d_clock.is_decided())
            d_ignored_reports++;
        else
            d_sender.feedback(report.data, report.bytes, now_ms(), d_out);
    }

    //! Only the first frame of a datagram can go out at the time that was asked for.
    void send_frame(const uint8_t* frame, size_t bytes)
    {
        const auto own = std::static_pointer_cast<pmt::pmt_base>(d_sender.context());
        if (own)
            d_metadata = without_send_time(own);
        publish(symbols().out, own ? own : d_metadata, frame, bytes);
    }

    bool ends_in_its_own_time() const override
    {
        return d_sender.settings().bit_rate.has_value();
    }
    void on_flush() override { d_sender.flush(now_ms(), d_out); }
    void on_time() override { d_sender.poll(now_ms(), d_out); }
    double next_ms() const override { return d_sender.next_ms().value_or(never); }

    link::sender_stats figures() const override
    {
        link::sender_stats s = d_sender.stats();
        s.malformed = d_malformed;
        s.ignored_reports += d_ignored_reports;
        return s;
    }

    link::sender d_sender;
    uint64_t d_malformed = 0, d_ignored_reports = 0;
    haste_watch d_haste;
    pmt::pmt_t d_metadata = pmt::make_dict(); //!< the latest datagram's
    const link::frame_sink d_out = [this](const uint8_t* frame, size_t bytes) {
        send_frame(frame, bytes);
    };
};

} // namespace

link_sender::sptr link_sender::make(const link::sender_options& options)
{
    return gnuradio::make_block_sptr<link_sender_impl>(options);
}

} // namespace gr::streamcode
