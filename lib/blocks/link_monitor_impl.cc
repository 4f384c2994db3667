#include <gnuradio/streamcode/link_monitor.h>

#include "blocks/base_block.h"
#include "blocks/block_clock.h"
#include "blocks/counters.h"
#include "blocks/loss_meter.h"
#include "blocks/symbols.h"
#include "common/require.h"
#include <gnuradio/block_detail.h>

#include <cmath>

namespace gr::streamcode {

//! Those of the Python block traffic_sink that make a reading.
struct traffic_sink_stats {
    double in_time, late, lost, recovered, delay_ms, untimed;
};

// clang-format off
STREAMCODE_FIELDS(traffic_sink_stats, in_time, late, lost, recovered, delay_ms, untimed);
STREAMCODE_FIELDS(loss_meter::figures, received, recovered, lost, loss_before, loss_after,
    overhead, delay_ms, fillers, frame_bytes, packet_bytes, delay_slots, overtaken, corrected,
    ended, time_ms);
// clang-format on

namespace {

constexpr std::array names{ "loss_before", "loss_after", "overhead", "delay_ms" };
constexpr int most_points = 10'000, longest_ms = 3'600'000;

//! On simulated time, the most readings for one silence, and that wait for the streams.
constexpr size_t most_readings = 10'000;

//! Empty unless the message is the statistics of a block that counts packets.
std::optional<loss_meter::figures> read_figures(const pmt::pmt_t& message)
{
    loss_meter::figures f;
    if (const auto channel = from_dict<channel_stats>(message)) {
        f.received = channel->passed;
        f.lost = channel->erased + channel->overflowed;
    } else if (const auto deframer = from_dict<stream_deframer_stats>(message)) {
        f.received = deframer->passed;
        f.lost = deframer->erased;
        f.ended = deframer->ended;
    } else if (const auto sink = from_dict<traffic_sink_stats>(message, 5)) {
        f.received = sink->in_time + sink->untimed - sink->recovered;
        f.recovered = sink->recovered;
        f.lost = sink->lost + sink->late;
        f.delay_ms = sink->delay_ms;
    } else { // any decoder has received, recovered and lost, and some have more
        return from_dict<loss_meter::figures>(message, 3);
    }
    return f;
}

class link_monitor_impl : public link_monitor, public base_block
{
public:
    link_monitor_impl(
        int points, double period_ms, double window_ms, double outage_ms, bool rounded)
        : gr::block("link_monitor",
                    no_stream(),
                    io_signature::make(0, names.size(), sizeof(float))),
          d_period_ms(period_ms),
          d_rounded(rounded),
          d_meter(window_ms, outage_ms),
          d_curves(points),
          d_alarm(d_mutex, [this] { guarded([this] { ring(); }); })
    {
        set_output_multiple(points);
        for (const char* name : names)
            message_port_register_out(pmt::intern(name));
        message_port_register_out(d_readings_port);
        message_port_register_in(symbols().stats);
        set_msg_handler(symbols().stats, [this](const pmt::pmt_t& message) {
            guarded([&] { take(message); });
        });
    }

    bool start() override
    {
        d_alarm.start();
        const std::lock_guard lock(d_mutex);
        if (!d_clock.is_simulated()) {
            d_meter.resume(clock_ms());
            d_alarm.ring_by(d_tick_ms = clock_ms() + d_period_ms);
        }
        return true;
    }

    bool stop() override
    {
        d_alarm.stop();
        return true;
    }

    int general_work(int,
                     gr_vector_int&,
                     gr_vector_const_void_star&,
                     gr_vector_void_star& outputs) override
    {
        // "done" overtakes what is queued, and the block ends when it writes nothing.
        while (finished() && nmsgs(symbols().stats) > 0)
            guarded([&] { take(delete_head_nowait(symbols().stats)); });
        const std::lock_guard lock(d_mutex);
        if (d_unwritten.empty())
            return 0;
        d_curves.push_back(d_unwritten.front());
        d_curves.pop_front();
        d_unwritten.pop_front();
        for (size_t port = 0; port < outputs.size(); port++)
            for (size_t i = 0; i < d_curves.size(); i++)
                static_cast<float*>(outputs[port])[i] = d_curves[i][port];
        return d_curves.size();
    }

private:
    void take(const pmt::pmt_t& message)
    {
        const std::lock_guard lock(d_mutex);
        auto figures = read_figures(message);
        if (!figures) {
            d_notices.sparingly(
                ++d_malformed,
                "Dropped a message that is not the stats of a receiver, a "
                "decoder, a stream deframer, a channel or a traffic sink.");
            return;
        }
        const bool was_simulated = d_clock.is_simulated();
        d_clock.move_to(d_clock.time_of(message, d_notices));
        figures->time_ms = d_clock.now_ms();
        if (d_clock.is_simulated()) {
            if (!was_simulated) {
                d_tick_ms = std::ceil(figures->time_ms / d_period_ms) * d_period_ms;
                d_meter.resume(figures->time_ms);
            }
            d_tick_ms =
                std::max(d_tick_ms, figures->time_ms - most_readings * d_period_ms);
            for (; d_tick_ms < figures->time_ms; d_tick_ms += d_period_ms)
                publish_reading(d_tick_ms);
        }
        d_meter.take(*figures);
    }

    void ring()
    {
        if (d_clock.is_simulated())
            return;
        const double now_ms = clock_ms();
        d_alarm.ring_by(d_tick_ms = std::max(d_tick_ms + d_period_ms, now_ms));
        publish_reading(now_ms);
        if (const block_detail_sptr scheduled = detail())
            scheduled->d_tpb
                .notify_msg(); // a source that wrote nothing sleeps until then
    }

    void publish_reading(double now_ms)
    {
        loss_meter::reading reading = d_meter.read(now_ms);
        pmt::pmt_t all = pmt::make_dict();
        for (size_t i = 0; i < names.size(); i++) {
            all = pmt::acons(pmt::intern(names[i]), pmt::from_double(reading[i]), all);
            if (std::isnan(reading[i]))
                reading[i] = 0; // for the stock sinks and gauges
        }
        if (d_meter.has_begun())
            message_port_pub(d_readings_port, all);
        d_unwritten.push_back(reading);
        if (d_unwritten.size() > most_readings)
            d_unwritten.pop_front();
        for (size_t i = 0; i < names.size(); i++) {
            const pmt::pmt_t name = pmt::intern(names[i]);
            const pmt::pmt_t value = d_rounded ? pmt::from_long(std::lround(reading[i]))
                                               : pmt::from_double(reading[i]);
            message_port_pub(name, pmt::cons(name, value));
        }
    }

    const double d_period_ms;
    const bool d_rounded;
    const pmt::pmt_t d_readings_port = pmt::intern("readings");
    std::mutex d_mutex;
    loss_meter d_meter;
    std::deque<loss_meter::reading> d_curves, d_unwritten;
    block_clock d_clock;
    double d_tick_ms = 0;
    uint64_t d_malformed = 0;
    alarm d_alarm; // last, so that its thread ends before the others are destroyed
};

} // namespace

link_monitor::sptr link_monitor::make(
    int points, double period_ms, double window_ms, double outage_ms, bool rounded)
{
    require("points", points, 1, most_points);
    require("period_ms", period_ms, 1, longest_ms);
    require("window_ms", window_ms, 1, longest_ms);
    require("outage_ms", outage_ms, 1, longest_ms);
    return gnuradio::make_block_sptr<link_monitor_impl>(
        points, period_ms, window_ms, outage_ms, rounded);
}

} // namespace gr::streamcode
