#include <gnuradio/streamcode/pdu_encoder.h>

#include "blocks/metadata.h"
#include "blocks/pdu_block.h"
#include "blocks/silence_timer.h"
#include "gf/aligned_bytes.h"
#include "wire/frame.h"
#include <gnuradio/streamcode/encoder.h>

namespace gr::streamcode {
namespace {

size_t largest_payload(const code& c, size_t mtu, bool checksum)
{
    return mtu ? c.max_payload(mtu, checksum) : max_payload_bytes;
}

class pdu_encoder_impl : public counting_pdu_block<pdu_encoder>
{
public:
    pdu_encoder_impl(const streamcode::code& c,
                     const encoder_options& options,
                     size_t mtu,
                     double idle_ms)
        : gr::block("pdu_encoder", no_stream(), no_stream()),
          d_code(c),
          d_options(options),
          d_mtu(mtu),
          d_max_payload(largest_payload(c, mtu, options.checksum)),
          d_encoder(c, options),
          d_idle("idle_ms", idle_ms)
    {
        add_input(symbols().flush, [this](const pmt::pmt_t&) {
            drain();
            act([this] {
                on_flush();
                publish_stats();
            });
        });
    }

    ~pdu_encoder_impl() override { stop(); }

    bool start() override
    {
        act([this] { d_idle.begin_again(now_ms()); });
        return pdu_block::start();
    }

    streamcode::code code() const override { return locked(d_code); }

    size_t mtu() const override { return locked(d_mtu); }

    size_t max_payload() const override { return locked(d_max_payload); }

    void set_code(const streamcode::code& c, std::optional<size_t> mtu) override
    {
        act([&] { change(c, mtu.value_or(d_mtu)); });
    }

    void set_mtu(size_t mtu) override
    {
        act([&] { change(d_code, mtu); });
    }

    double idle_ms() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_idle.period_ms();
    }

    void set_idle_ms(double idle_ms) override
    {
        act([&] { d_idle.set_period_ms(idle_ms, now_ms()); });
    }

private:
    void change(const streamcode::code& c, size_t mtu)
    {
        d_max_payload = largest_payload(c, mtu, d_options.checksum);
        d_mtu = mtu;
        if (c.id() != d_code.id()) {
            on_flush();
            if (d_options.session)
                d_options.session = (*d_options.session + 1) & max_session;
            d_encoder = encoder(c, d_options);
            d_code = c;
        }
        // Parity is as wide as the packets before it, so the wide ones must pass first.
        while (mtu && d_encoder.next_frame_size(d_max_payload) > mtu)
            send_filler();
    }

    void on_message(const std::optional<pdu>& packet) override
    {
        if (!packet) {
            warn_malformed(d_notices, ++d_stats.malformed);
        } else if (packet->bytes > d_max_payload) {
            d_notices.sparingly(++d_stats.too_long,
                                "Dropped a PDU of " + std::to_string(packet->bytes) +
                                    " bytes: the largest that fits is " +
                                    std::to_string(d_max_payload) + ".");
        } else {
            uint8_t* frame = d_frame.at_least(d_encoder.next_frame_size(packet->bytes));
            const size_t bytes = d_encoder.encode(packet->data, packet->bytes, frame);
            d_stats.packets++;
            d_idle.begin(now_ms());
            d_latest_metadata = packet->metadata;
            publish(symbols().out, packet->metadata, frame, bytes);
        }
    }

    void on_flush() override
    {
        while (d_encoder.fillers_due() > 0)
            send_filler();
    }

    double next_ms() const override
    {
        return d_encoder.fillers_due() > 0 ? d_idle.due_ms() : never;
    }

    void on_time() override
    {
        d_idle.begin(now_ms());
        send_filler();
        publish_stats();
    }

    void send_filler()
    {
        d_stats.fillers++;
        uint8_t* frame = d_frame.at_least(d_encoder.next_frame_size(0));
        const size_t bytes = d_encoder.encode_filler(frame);
        publish(symbols().out, without_send_time(d_latest_metadata), frame, bytes);
    }

    encoder_stats figures() const override { return d_stats; }

    streamcode::code d_code;
    encoder_options d_options; //!< with no MTU, which is this block's to change
    size_t d_mtu, d_max_payload;
    encoder d_encoder;
    pmt::pmt_t d_latest_metadata = pmt::make_dict();
    aligned_bytes d_frame;
    encoder_stats d_stats;
    silence_timer d_idle;
};

} // namespace

pdu_encoder::sptr pdu_encoder::make(const streamcode::code& c,
                                    bool checksum,
                                    size_t mtu,
                                    double idle_ms,
                                    std::optional<uint32_t> session)
{
    return gnuradio::make_block_sptr<pdu_encoder_impl>(
        c, encoder_options{ checksum, 0, session, 0 }, mtu, idle_ms);
}

} // namespace gr::streamcode
