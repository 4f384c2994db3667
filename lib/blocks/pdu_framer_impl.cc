#include <gnuradio/streamcode/pdu_framer.h>

#include "blocks/backlog.h"
#include "blocks/base_block.h"
#include "blocks/block_clock.h"
#include "blocks/metadata.h"
#include "blocks/pdu.h"
#include "blocks/stats_port.h"
#include "blocks/watches.h"
#include "common/require.h"
#include "framing/air_queue.h"
#include <gnuradio/block_detail.h>
#include <gnuradio/buffer.h>

#include <mutex>

namespace gr::streamcode {
namespace {

constexpr double longest_wait_ms = 500;

//! After a stall it makes up for so much time, and lets the rest go.
constexpr double longest_lag_ms = 100;

//! Idle bytes behind the last frame, which push it through a modem's filters.
constexpr uint64_t tail_bytes = 64;

// The scheduler ends a source that was told "done" as soon as it writes nothing. So this
// block waits for its time inside general_work(), and then always writes.
class pdu_framer_impl : public pdu_framer, public queueing_block, public base_block
{
public:
    pdu_framer_impl(double bit_rate, bool bursts, double lead_ms, bool whiten)
        : gr::block(
              "pdu_framer", io_signature::make(0, 0, 0), io_signature::make(1, 1, 1)),
          d_bursts(bursts),
          d_lead_ms(lead_ms),
          d_format(whiten, bursts)
    {
        require("lead_ms", lead_ms, 1, 10'000);
        set_bit_rate(bit_rate);
        message_port_register_in(symbols().in);
        set_msg_handler(symbols().in,
                        [this](const pmt::pmt_t& message) { take(message); });
    }

    bool start() override
    {
        const std::lock_guard lock(d_mutex);
        d_air.restart();
        return true;
    }

    size_t frame_cost() const override { return d_format.frame_cost(); }

    double bit_rate() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_bit_rate;
    }

    void set_bit_rate(double bit_rate) override
    {
        require("bit_rate", bit_rate, 1, 1'000'000'000'000);
        const std::lock_guard lock(d_mutex);
        const double reached_ms = time_of(d_air.position());
        d_bit_rate = bit_rate;
        d_origin_ms += reached_ms - time_of(d_air.position());
    }

    pdu_framer_stats stats() const override
    {
        const std::lock_guard lock(d_mutex);
        pdu_framer_stats s = d_stats;
        s.bad_times = d_clock.bad_times();
        s.air_bytes = d_air.position();
        s.idle_bytes = d_air.idle_bytes();
        return s;
    }

    size_t waiting_pdus() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_air.waiting_frames();
    }

    int general_work(int noutput_items,
                     gr_vector_int&,
                     gr_vector_const_void_star&,
                     gr_vector_void_star& output_items) override
    {
        if (detail()->output(0)->done())
            return WORK_DONE; // the scheduler would notice only when the buffer is full
        auto* out = static_cast<uint8_t*>(output_items[0]);
        size_t written = 0;
        for (bool has_more = true; has_more && written == 0;) {
            if (d_clock.is_decided() && !d_clock.is_simulated() && !is_due())
                sleep_ms(step_ms());
            while (d_air.is_empty() && nmsgs(symbols().in) > 0)
                take(delete_head_nowait(symbols().in));
            const std::lock_guard lock(d_mutex);
            written = write(out, noutput_items);
            has_more = !d_air.is_empty() || fills_the_air();
        }
        d_stats_port.note_change();
        written == 0 && finished() ? d_stats_port.publish()
                                   : d_stats_port.publish_if_due();
        return written;
    }

private:
    double time_of(uint64_t position) const
    {
        return d_origin_ms + position * 8000 / d_bit_rate;
    }

    uint64_t position_at(double time_ms) const
    {
        return std::max(0.0, (time_ms - d_origin_ms) * d_bit_rate / 8000);
    }

    double step_ms() const { return d_lead_ms / 8; }

    bool fills_the_air()
    {
        return d_clock.is_decided() && !d_clock.is_simulated() && !d_bursts &&
               !finished();
    }

    //! Idle bytes stop at half the lead, so that a frame which is a little late wastes no
    //! air.
    double horizon_ms() const
    {
        return d_clock.now_ms() + (d_air.is_empty() ? d_lead_ms / 2 : d_lead_ms);
    }

    bool is_due()
    {
        const std::lock_guard lock(d_mutex);
        read_clock();
        return position_at(horizon_ms() - step_ms()) > d_air.position();
    }

    //! Air that went unused between bursts, or in a long stall, cannot be used later.
    void read_clock()
    {
        d_clock.refresh();
        if (d_clock.is_simulated())
            return;
        const double allowed_ms = d_bursts && d_air.is_empty() ? 0 : longest_lag_ms;
        const double lag_ms = d_clock.now_ms() - time_of(d_air.position());
        d_origin_ms += std::max(0.0, lag_ms - allowed_ms);
    }

    void take(const pmt::pmt_t& message)
    {
        const std::lock_guard lock(d_mutex);
        guarded([&] {
            if (const auto frame = message ? read_pdu(message) : std::nullopt; !frame)
                warn_malformed(d_notices, ++d_stats.malformed);
            else if (frame->bytes > framing::pdu_format::max_frame_bytes)
                d_notices.sparingly(
                    ++d_stats.too_long,
                    "Dropped a PDU of " + std::to_string(frame->bytes) +
                        " bytes: the header names at most 4,095. Lower the "
                        "sender's mtu.");
            else
                enqueue(*frame);
        });
    }

    void enqueue(const pdu& frame)
    {
        const bool is_first = !d_clock.is_decided();
        d_clock.move_to(d_clock.time_of(frame.metadata, d_notices));
        if (is_first)
            begin();
        read_clock();

        if (time_of(d_air.free_position()) - d_clock.now_ms() - d_lead_ms >
            longest_wait_ms) {
            d_notices.once(
                "PDUs come faster than the modem sends them, and wait for more "
                "than half a second. Give link_sender this bit_rate and "
                "frame_cost, or slow the source down.");
            if (!d_clock.is_simulated()) {
                d_stats.dropped++;
                return;
            }
        }
        // On the machine's clock, idle bytes before the first frame let a receiver lock.
        uint64_t earliest = 0;
        if (!d_bursts && (d_clock.is_simulated() || is_first))
            earliest =
                position_at(d_clock.is_simulated() ? d_clock.now_ms() : horizon_ms());
        d_air.add({ frame.message, frame.data, frame.bytes }, earliest);
        d_stats.frames++;
        d_tail_end = d_air.free_position() + tail_bytes;
    }

    //! Simulated air begins at time 0, unless that would mean days of idle bytes.
    void begin()
    {
        const double now_ms = d_clock.now_ms();
        const bool is_near_0 = 0 <= now_ms && now_ms <= block_clock::longest_step_ms;
        d_origin_ms = d_clock.is_simulated() && is_near_0 ? 0 : now_ms;
        if (d_clock.is_simulated() && !is_near_0)
            d_clock.count_bad_time(d_notices);
    }

    size_t write(uint8_t* out, size_t space)
    {
        if (!d_clock.is_decided())
            return 0;
        read_clock();
        uint64_t idle_end = finished() && !d_bursts ? d_tail_end : 0;
        if (fills_the_air())
            idle_end = position_at(d_clock.now_ms() + d_lead_ms / 2);
        if (!d_clock.is_simulated() && !d_air.is_empty()) {
            const uint64_t end = std::max(position_at(horizon_ms()), d_air.position());
            space = std::min<uint64_t>(space, end - d_air.position());
        }

        size_t written = 0;
        for (size_t count = 1; count > 0 && written < space; written += count) {
            if (const auto* frame = d_air.beginning(); frame && d_bursts)
                tag_burst(*frame, nitems_written(0) + written);
            count = d_air.write(out + written, space - written, idle_end);
        }
        return written;
    }

    //! The PDU's metadata become tags too, since a radio's sink may look for "tx_time".
    void tag_burst(const framing::air_queue::frame& frame, uint64_t offset)
    {
        const auto message = std::static_pointer_cast<pmt::pmt_base>(frame.owner);
        add_pdu_tags(pmt::car(message),
                     d_length_key,
                     frame.bytes + frame_cost(),
                     [&](const pmt::pmt_t& key, const pmt::pmt_t& value) {
                         add_item_tag(0, offset, key, value, alias_pmt());
                     });
    }

    const bool d_bursts;
    const double d_lead_ms;
    const framing::pdu_format d_format;
    const pmt::pmt_t d_length_key = pmt::intern("packet_len");

    mutable std::mutex d_mutex;
    framing::air_queue d_air{ d_format };
    block_clock d_clock;
    double d_bit_rate = 1, d_origin_ms = 0; //!< the origin is the time of position 0
    uint64_t d_tail_end = 0;
    pdu_framer_stats d_stats;
    stats_port d_stats_port{ *this,
                             [this] { return d_clock.stamped(dict_of(stats())); } };
};

} // namespace

pdu_framer::sptr
pdu_framer::make(double bit_rate, bool bursts, double lead_ms, bool whiten)
{
    return gnuradio::make_block_sptr<pdu_framer_impl>(bit_rate, bursts, lead_ms, whiten);
}

} // namespace gr::streamcode
