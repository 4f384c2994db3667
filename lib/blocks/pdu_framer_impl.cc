#include <gnuradio/streamcode/pdu_framer.h>

#include "blocks/backlog.h"
#include "blocks/base_block.h"
#include "blocks/block_clock.h"
#include "blocks/metadata.h"
#include "blocks/pdu.h"
#include "blocks/stats_port.h"
#include "blocks/watches.h"
#include "framing/pdu_pacer.h"
#include <gnuradio/block_detail.h>
#include <gnuradio/buffer.h>

#include <mutex>

namespace gr::streamcode {
namespace {

class pdu_framer_impl : public pdu_framer, public queueing_block, public base_block
{
    using mode = framing::pdu_pacer::mode;

public:
    pdu_framer_impl(double bit_rate,
                    const framing::pdu_layout& layout,
                    double lead_ms,
                    pacing paced_by)
        : gr::block("pdu_framer", no_stream(), stream_of<uint8_t>()),
          d_step_ms(std::min(lead_ms / 8, 2.5)),
          d_format(layout),
          d_pacer(d_format, bit_rate, lead_ms)
    {
        if (paced_by == pacing::radio)
            d_pacer.begin(mode::radio, clock_ms());
        message_port_register_in(symbols().in);
        set_msg_handler(symbols().in,
                        [this](const pmt::pmt_t& message) { take(message); });

        // The scheduler would end a source that was told "done" at its first pause.
        set_msg_handler(d_system_port, [this](const pmt::pmt_t& message) {
            if (pmt::is_pair(message) && pmt::eq(pmt::car(message), d_pmt_done))
                d_pacer.end();
            else
                guarded([&] { system_handler(message); });
        });
    }

    bool start() override
    {
        const std::lock_guard lock(d_mutex);
        d_pacer.restart();
        return true;
    }

    size_t frame_cost() const override
    {
        return (d_format.air_bytes(0) + d_format.expansion() - 1) / d_format.expansion();
    }

    double data_bit_rate() const override { return bit_rate() / d_format.expansion(); }

    double bit_rate() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_pacer.bit_rate();
    }

    void set_bit_rate(double bit_rate) override
    {
        const std::lock_guard lock(d_mutex);
        d_pacer.set_bit_rate(bit_rate);
    }

    pdu_framer_stats stats() const override
    {
        const std::lock_guard lock(d_mutex);
        pdu_framer_stats s = d_stats;
        s.frames -= d_pacer.overdue();
        s.dropped += d_pacer.overdue();
        s.bad_times = d_clock.bad_times();
        s.air_bytes = d_pacer.air().position();
        s.idle_bytes = d_pacer.air().idle_bytes();
        return s;
    }

    size_t waiting_pdus() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_pacer.air().waiting_frames();
    }

    int general_work(int noutput_items,
                     gr_vector_int&,
                     gr_vector_const_void_star&,
                     gr_vector_void_star& output_items) override
    {
        if (detail()->output(0)->done())
            return WORK_DONE; // the scheduler would notice only when the buffer is full

        // It waits here for its time. After a call that writes nothing, the scheduler
        // would take no message for as long as a stalled radio holds the buffer.
        int written = 0;
        do {
            if (d_is_ahead && !sleep_in_work(d_step_ms))
                return 0;
            while (const pmt::pmt_t message = delete_head_nowait(symbols().in))
                take(message);
            written = write(static_cast<uint8_t*>(output_items[0]), noutput_items);
            d_is_ahead = written < noutput_items && d_pacer.has_more();
            watch_the_radio();
            d_stats_port.note_change();
            d_stats_port.publish_if_due();
        } while (written == 0 && d_is_ahead && !detail()->output(0)->done());

        if (written > 0 || !(d_pacer.has_ended() || detail()->output(0)->done()))
            return written;
        d_stats_port.publish();
        return WORK_DONE;
    }

private:
    double now_ms() const
    {
        return d_clock.is_simulated() ? d_clock.now_ms() : clock_ms();
    }

    void take(const pmt::pmt_t& message)
    {
        const std::lock_guard lock(d_mutex);
        guarded([&] {
            if (const auto frame = read_pdu(message); !frame)
                warn_malformed(d_notices, ++d_stats.malformed);
            else if (frame->bytes > framing::pdu_format::max_frame_bytes)
                d_notices.sparingly(++d_stats.too_long,
                                    "Dropped a PDU of " + std::to_string(frame->bytes) +
                                        " bytes: the header names at most 4,095. Lower "
                                        "the sender's mtu.");
            else
                enqueue(*frame);
        });
    }

    void enqueue(const pdu& frame)
    {
        const bool is_first = !d_clock.is_decided();
        d_clock.move_to(d_clock.time_of(frame.metadata, d_notices));
        if (is_first && d_clock.is_simulated())
            begin_simulated_time();
        else if (d_pacer.pace() == mode::waiting)
            d_pacer.begin(mode::machine, now_ms());

        const bool fits =
            d_pacer.add({ frame.message, frame.data, frame.bytes }, now_ms());
        (fits || d_clock.is_simulated() ? d_stats.frames : d_stats.dropped)++;
        if (!fits)
            d_notices.once(
                "PDUs come faster than the modem sends them, and wait for more "
                "than half a second. Give link_sender this bit_rate, or half "
                "of it with the inner code, and this frame_cost. Or slow the "
                "source down.");
    }

    //! Simulated air begins at time 0, unless that would mean days of idle bytes.
    void begin_simulated_time()
    {
        if (d_pacer.pace() == mode::radio)
            d_notices.once("The PDUs are on simulated time, so paced_by=\"radio\" is "
                           "ignored. Leave it out, or times will be off.");
        const bool is_near_0 = 0 <= now_ms() && now_ms() <= block_clock::longest_step_ms;
        d_pacer.begin(mode::simulated, is_near_0 ? 0 : now_ms());
        if (!is_near_0)
            d_clock.count_bad_time(d_notices);
    }

    size_t unread_bytes()
    {
        gr::buffer& buffer = *detail()->output(0);
        const gr::thread::scoped_lock lock(*buffer.mutex());
        return buffer.bufsize() - 1 - buffer.space_available();
    }

    size_t write(uint8_t* out, size_t space)
    {
        const size_t unread = unread_bytes();
        const std::lock_guard lock(d_mutex);
        const double time_ms = now_ms();
        for (size_t written = 0;;) {
            const auto piece =
                d_pacer.write(out + written, space - written, time_ms, unread + written);
            if (piece.bytes == 0)
                return written;
            if (d_format.has_bursts())
                tag_burst(piece, nitems_written(0) + written);
            written += piece.bytes;
        }
    }

    //! The PDU's metadata become tags too, since a radio's sink may look for "tx_time".
    void tag_burst(const framing::air_queue::piece& piece, uint64_t offset)
    {
        const auto tag = [&](const pmt::pmt_t& key, const pmt::pmt_t& value) {
            add_item_tag(0, offset, key, value, alias_pmt());
        };
        if (piece.begun) {
            const auto message =
                std::static_pointer_cast<pmt::pmt_base>(piece.begun->owner);
            tag(symbols().tx_sob, pmt::PMT_T);
            add_pdu_tags(
                without_keys(pmt::car(message), { symbols().tx_sob, symbols().tx_eob }),
                d_length_key,
                d_format.air_bytes(piece.begun->bytes),
                tag);
        }
        offset += piece.bytes - 1;
        if (piece.ends_frame)
            tag(symbols().tx_eob, pmt::PMT_T);
    }

    void watch_the_radio()
    {
        if (d_pacer.is_piling_up())
            d_notices.once(
                "The output piles up, which delays every PDU. If a radio takes "
                "it by its own clock, set paced_by=\"radio\".");
        if (d_pacer.overdue() > 0)
            d_notices.once("Dropping PDUs that waited too long: the radio stalled, or is "
                           "slower than bit_rate. They are counted as dropped.");
    }

    const double d_step_ms;
    const framing::pdu_format d_format;
    const pmt::pmt_t d_length_key = pmt::intern("packet_len");

    mutable std::mutex d_mutex;
    framing::pdu_pacer d_pacer;
    block_clock d_clock;
    bool d_is_ahead = false; //!< it has more to write, but not yet
    pdu_framer_stats d_stats;
    stats_port d_stats_port{ *this,
                             [this] { return d_clock.stamped(dict_of(stats())); } };
};

} // namespace

pdu_framer::sptr pdu_framer::make(double bit_rate,
                                  bool bursts,
                                  double lead_ms,
                                  bool whiten,
                                  bool inner_code,
                                  pacing paced_by,
                                  std::optional<size_t> preamble_bytes,
                                  std::optional<size_t> tail_bytes)
{
    const framing::pdu_layout layout{
        whiten, bursts, inner_code, preamble_bytes, tail_bytes
    };
    return gnuradio::make_block_sptr<pdu_framer_impl>(
        bit_rate, layout, lead_ms, paced_by);
}

} // namespace gr::streamcode
