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

class pdu_decoder_impl : public pdu_decoder, public pdu_block, private decoder::listener
{
public:
    pdu_decoder_impl(const code& c,
                     bool ordered,
                     double timeout_ms,
                     const std::string& record)
        : gr::block(
              "pdu_decoder", io_signature::make(0, 0, 0), io_signature::make(0, 0, 0)),
          d_code_name(c.name()),
          d_decoder(c, ordered),
          d_timeout("timeout_ms", timeout_ms, *this, [this] { return on_timeout(); })
    {
        message_port_register_out(symbols().lost);
        if (!record.empty())
            d_record.emplace(record,
                             [this](const std::string& text) { on_warning(text); });
    }

    bool start() override
    {
        d_timeout.start();
        return true;
    }

    bool stop() override
    {
        d_timeout.stop();
        const std::lock_guard lock(d_mutex);
        if (d_record)
            d_record->flush();
        return true;
    }

    decoder_stats stats() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_refused.less_the_taken(d_decoder.stats());
    }

    void set_code(const code& c) override
    {
        const std::lock_guard lock(d_mutex);
        d_code_name = c.name();
        if (!d_decoder.set_code(c))
            return;
        const std::vector<pmt::pmt_t> early = d_refused.take(c);
        if (d_foreign_codes.erase(d_code_name) && !early.empty())
            d_logger->info("Now set to {}, and decoding its last {} frames after all.",
                           d_code_name,
                           early.size());
        for (const pmt::pmt_t& message : early)
            on_message(message);
    }

    double timeout_ms() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_timeout.period_ms();
    }

    void set_timeout_ms(double timeout_ms) override
    {
        const std::lock_guard lock(d_mutex);
        d_timeout.set_period_ms(timeout_ms);
    }

private:
    void on_message(const pmt::pmt_t& message) override
    {
        const decoder_stats before = d_decoder.stats();
        const pdu frame = read_pdu(message).value_or(pdu{}); // no PDU is a corrupt frame
        d_decoder.decode(frame.data, frame.bytes, *this, frame.metadata);

        const decoder_stats& after = d_decoder.stats();
        if (after.corrupt != before.corrupt)
            warn_sparingly(*d_logger, after.corrupt, "Dropped a corrupt frame.");
        // Noise and foreign traffic do not show that the link is alive.
        if (after.corrupt == before.corrupt && after.mismatched == before.mismatched)
            d_timeout.note_input();
        else if (frame.bytes > 0 && after.frame_bytes == before.frame_bytes)
            d_refused.keep(message,
                           frame.bytes,
                           after.corrupt != before.corrupt ? &decoder_stats::corrupt
                                                           : &decoder_stats::mismatched);
    }

    void on_flush() override
    {
        d_decoder.flush(*this);
        if (d_record)
            d_record->flush();
    }

    bool on_timeout()
    {
        if (has_backlog())
            return true;
        on_flush();
        publish_stats();
        return false;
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
        if (!d_record)
            return;
        if (skipped > 0)
            d_record->note(session, slot - skipped, skipped, true);
        d_record->note(session, slot, 1, false);
    }

    void on_lost(uint32_t first_slot, uint64_t count) override
    {
        message_port_pub(
            symbols().lost,
            make_counter_dict({ { "slot", first_slot }, { "count", count } }));
    }

    void on_mismatch(const std::string& code_name) override
    {
        if (d_foreign_codes.size() < most_foreign_codes_logged &&
            d_foreign_codes.insert(code_name).second)
            d_logger->warn("Dropping frames of the code {}: this decoder is set to {}.",
                           code_name,
                           d_code_name);
    }

    void on_warning(const std::string& text) override { d_logger->warn("{}", text); }

    pmt::pmt_t counters() const override
    {
        const decoder_stats s = d_refused.less_the_taken(d_decoder.stats());
        return make_counter_dict({ { "received", s.received },
                                   { "recovered", s.recovered },
                                   { "lost", s.lost },
                                   { "fillers", s.fillers },
                                   { "duplicate", s.duplicate },
                                   { "late", s.late },
                                   { "corrupt", s.corrupt },
                                   { "mismatched", s.mismatched },
                                   { "restarts", s.restarts },
                                   { "frame_bytes", s.frame_bytes },
                                   { "packet_bytes", s.packet_bytes },
                                   { "delay_slots", s.delay_slots } });
    }

    std::string d_code_name;
    decoder d_decoder;
    refused_frames d_refused;
    std::optional<channels::erasure_record> d_record;
    std::set<std::string> d_foreign_codes;
    silence_timer
        d_timeout; // last, so that its thread ends before the others are destroyed
};

} // namespace

pdu_decoder::sptr pdu_decoder::make(const code& c,
                                    bool ordered,
                                    double timeout_ms,
                                    const std::string& record)
{
    return gnuradio::make_block_sptr<pdu_decoder_impl>(c, ordered, timeout_ms, record);
}

} // namespace gr::streamcode
