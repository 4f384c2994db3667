#include <gnuradio/streamcode/pdu_decoder.h>

#include "blocks/metadata.h"
#include "blocks/pdu_block.h"
#include "blocks/refused_frames.h"
#include "blocks/silence_timer.h"
#include "channels/erasure_record.h"

#include <set>

namespace gr::streamcode {
namespace {

constexpr size_t most_foreign_codes_logged = 4;

class pdu_decoder_impl : public counting_pdu_block<pdu_decoder>, private decoder::listener
{
public:
    pdu_decoder_impl(const streamcode::code& c,
                     bool ordered,
                     double timeout_ms,
                     const std::string& record)
        : gr::block("pdu_decoder", no_stream(), no_stream()),
          d_code(c),
          d_decoder(c, ordered),
          d_timeout("timeout_ms", timeout_ms),
          d_record(record, [this](const std::string& text) { on_warning(text); })
    {
        message_port_register_out(symbols().lost);
    }

    ~pdu_decoder_impl() override { stop(); }

    bool start() override
    {
        act([this] { d_timeout.begin_again(now_ms()); });
        return pdu_block::start();
    }

    bool stop() override
    {
        pdu_block::stop();
        const std::lock_guard lock(d_mutex);
        d_record.flush();
        return true;
    }

    streamcode::code code() const override { return locked(d_code); }

    void set_code(const streamcode::code& c) override
    {
        act([&] {
            d_code = c;
            if (!d_decoder.set_code(c))
                return;
            const std::vector<pdu> early = d_refused.take(c, now_ms());
            if (d_foreign_codes.erase(c.name()) && !early.empty())
                inform("Now set to " + c.name() + ", and decoding its last " +
                       std::to_string(early.size()) + " frames after all.");
            for (const pdu& frame : early)
                on_message(frame);
        });
    }

    double timeout_ms() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_timeout.period_ms();
    }

    void set_timeout_ms(double timeout_ms) override
    {
        act([&] { d_timeout.set_period_ms(timeout_ms, now_ms()); });
    }

private:
    void on_message(const std::optional<pdu>& message) override
    {
        const decoder_stats before = d_decoder.stats();
        const pdu frame = message.value_or(pdu{}); // no PDU is a corrupt frame
        d_decoder.decode(frame.data, frame.bytes, *this, frame.metadata);

        const decoder_stats& after = d_decoder.stats();
        if (after.corrupt != before.corrupt)
            d_wiring.note_corrupt(d_notices, message.has_value());
        else
            d_wiring.note_passed();
        // Noise and foreign traffic do not show that the link is alive.
        if (after.corrupt == before.corrupt && after.mismatched == before.mismatched)
            d_timeout.begin(now_ms());
        else if (frame.bytes > 0 && after.frame_bytes == before.frame_bytes)
            d_refused.keep(frame,
                           after.corrupt != before.corrupt ? &decoder_stats::corrupt
                                                           : &decoder_stats::mismatched,
                           now_ms());
    }

    void on_flush() override
    {
        d_decoder.flush(*this);
        d_wiring.note_end(d_notices);
        d_record.flush();
    }

    double next_ms() const override { return d_timeout.due_ms(); }

    void on_time() override
    {
        d_timeout.cancel();
        on_flush();
        publish_stats();
    }

    void on_packet(const packet& p) override
    {
        const symbol_table& key = symbols();
        pmt::pmt_t metadata =
            without_keys(std::static_pointer_cast<pmt::pmt_base>(p.completed_by),
                         { key.slot, key.recovered, key.delay });
        metadata = pmt::acons(key.delay, pmt::from_long(p.delay), metadata);
        metadata = pmt::acons(key.recovered, pmt::from_bool(p.recovered), metadata);
        metadata = pmt::acons(key.slot, from_count(p.slot), metadata);
        publish(key.out, metadata, p.payload, p.bytes);
    }

    void on_frame(uint32_t session, uint64_t slot, uint64_t skipped) override
    {
        if (skipped > 0)
            d_record.note(session, slot - skipped, skipped, true);
        d_record.note(session, slot, 1, false);
    }

    void on_lost(uint32_t first_slot, uint64_t count) override
    {
        publish_dict(symbols().lost,
                     make_counter_dict({ { "slot", first_slot }, { "count", count } }));
    }

    void on_mismatch(const std::string& code_name) override
    {
        if (d_foreign_codes.size() < most_foreign_codes_logged &&
            d_foreign_codes.insert(code_name).second)
            on_warning("Dropping frames of the code " + code_name +
                       ": this decoder is set to " + d_code.name() + ".");
    }

    void on_warning(const std::string& text) override { d_notices.say(text); }

    decoder_stats figures() const override
    {
        return d_refused.less_the_taken(d_decoder.stats());
    }

    streamcode::code d_code;
    decoder d_decoder;
    refused_frames d_refused;
    std::set<std::string> d_foreign_codes;
    silence_timer d_timeout;
    wiring_watch d_wiring;
    channels::erasure_record d_record;
};

} // namespace

pdu_decoder::sptr pdu_decoder::make(const streamcode::code& c,
                                    bool ordered,
                                    double timeout_ms,
                                    const std::string& record)
{
    return gnuradio::make_block_sptr<pdu_decoder_impl>(c, ordered, timeout_ms, record);
}

} // namespace gr::streamcode
