#include <gnuradio/streamcode/link_receiver.h>

#include "blocks/metadata.h"
#include "blocks/pdu_block.h"
#include "channels/erasure_record.h"

#include <unordered_map>

namespace gr::streamcode {
namespace {

class link_receiver_impl : public counting_pdu_block<link_receiver>,
                           private link::receiver::listener
{
public:
    link_receiver_impl(const link::receiver_options& options, const std::string& record)
        : gr::block("link_receiver", no_stream(), no_stream()),
          d_receiver(options),
          d_reports(options.report),
          d_record(record, [this](const std::string& text) { on_notice(text); })
    {
        message_port_register_out(symbols().lost);
        message_port_register_out(d_report_port);
    }

    ~link_receiver_impl() override { stop(); }

    bool stop() override
    {
        pdu_block::stop();
        const std::lock_guard lock(d_mutex);
        d_record.flush();
        return true;
    }

private:
    void on_message(const std::optional<pdu>& message) override
    {
        const pdu frame = message.value_or(pdu{}); // no PDU is a corrupt frame
        advance();
        const auto session =
            d_receiver.receive(frame.data, frame.bytes, d_time_ms, *this, frame.metadata);
        if (!session) {
            const uint64_t corrupt = d_receiver.stats().corrupt;
            if (std::exchange(d_corrupt, corrupt) != corrupt)
                d_wiring.note_corrupt(d_notices, message.has_value());
        } else {
            d_wiring.note_passed();
            if (d_reports)
                remember(*session, frame.metadata);
        }
        send_reports();
    }

    /*!
     * On the machine's clock, the frames that are queued when a deadline is found to have
     * passed may have come in time. So the receiver's time stands still until it has
     * taken those.
     */
    void advance()
    {
        const double due_ms = next_ms();
        if (now_ms() < due_ms || d_clock.is_simulated() || !has_backlog())
            d_queued_in_time = 0;
        else
            d_queued_in_time =
                d_queued_in_time ? d_queued_in_time - 1 : nmsgs(symbols().in);
        d_time_ms = d_queued_in_time ? std::max(d_time_ms, due_ms - moment_ms) : now_ms();
    }

    void on_time() override
    {
        d_receiver.poll(d_time_ms = now_ms(), *this);
        send_reports();
    }

    void on_flush() override
    {
        d_receiver.flush(*this);
        d_wiring.note_end(d_notices);
    }

    void remember(uint32_t session, const pmt::pmt_t& metadata)
    {
        if (d_newest.size() > 4 * link::receiver::max_sessions)
            d_newest.clear(); // the live ones are back with their next frame
        d_newest[session] = metadata;
    }

    //! The metadata of a session's newest frame may say where its reports must go.
    void send_reports()
    {
        if (!d_reports)
            return;
        d_receiver.reports(
            d_time_ms, [this](uint32_t session, const uint8_t* report, size_t bytes) {
                const auto newest = d_newest.try_emplace(session, pmt::make_dict()).first;
                publish(d_report_port, without_send_time(newest->second), report, bytes);
            });
    }

    void on_packet(const link::packet& p) override
    {
        d_record.note(p.session, p.number, 1, p.recovered);
        const pmt::pmt_t metadata =
            pmt::acons(d_number_key, from_count(p.number), shared_metadata(p));
        publish(symbols().out, metadata, p.payload, p.bytes);
    }

    //! All but the number. Most datagrams share it with the one before.
    const pmt::pmt_t& shared_metadata(const link::packet& p)
    {
        if (d_shared && d_shared_for == std::tie(p.context, p.session, p.recovered))
            return d_shared;
        const pmt::pmt_t& recovered = symbols().recovered;
        pmt::pmt_t metadata = pmt::make_dict();
        if (p.context)
            metadata = without_keys(std::static_pointer_cast<pmt::pmt_base>(p.context),
                                    { d_session_key, d_number_key, recovered });
        metadata = pmt::acons(recovered, pmt::from_bool(p.recovered), metadata);
        d_shared = pmt::acons(d_session_key, from_count(p.session), metadata);
        d_shared_for = { p.context, p.session, p.recovered };
        return d_shared;
    }

    void on_lost(uint32_t session, uint64_t first, uint64_t count) override
    {
        d_record.note(session, first, count, true);
        publish_dict(
            symbols().lost,
            make_counter_dict(
                { { "session", session }, { "number", first }, { "count", count } }));
    }

    void on_overtaken(uint32_t session, uint64_t number) override
    {
        d_record.note(session, number, 1, false);
    }

    void on_notice(const std::string& text) override { d_notices.say(text); }
    double next_ms() const override { return d_receiver.next_ms().value_or(never); }

    link::receiver_stats figures() const override { return d_receiver.stats(); }

    static constexpr double moment_ms = 0.001;

    const pmt::pmt_t d_report_port = pmt::intern("report");
    const pmt::pmt_t d_session_key = pmt::intern("session");
    const pmt::pmt_t d_number_key = pmt::intern("number");

    link::receiver d_receiver;
    const bool d_reports;
    double d_time_ms = 0; //!< as the receiver has been told
    size_t d_queued_in_time = 0;
    uint64_t d_corrupt = 0;
    wiring_watch d_wiring;
    pmt::pmt_t d_shared;
    std::tuple<std::shared_ptr<void>, uint32_t, bool> d_shared_for;
    std::unordered_map<uint32_t, pmt::pmt_t> d_newest;
    channels::erasure_record d_record;
};

} // namespace

link_receiver::sptr link_receiver::make(const link::receiver_options& options,
                                        const std::string& record)
{
    return gnuradio::make_block_sptr<link_receiver_impl>(options, record);
}

} // namespace gr::streamcode
