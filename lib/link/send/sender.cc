#include <gnuradio/streamcode/link/sender.h>

#include "common/notices.h"
#include "common/require.h"
#include "link/send/backlog.h"
#include "link/send/by_clock.h"
#include "link/send/by_schedule.h"

namespace gr::streamcode::link {
namespace {

constexpr double least_bit_rate = 1, highest_bit_rate = 1e12, highest_frame_cost = 65535;
constexpr double max_first_number = uint64_t{ 1 } << 48;

constexpr const char* on_short_frames =
    " For a modem with shorter frames, use stream_framer and stream_deframer.";

} // namespace

void sender_settings::check() const
{
    require("deadline_ms", deadline_ms, min_deadline_ms, max_deadline_ms);
    if (overhead == fill && !bit_rate)
        throw std::invalid_argument("An overhead of \"fill\" needs a bit_rate: give the "
                                    "radio's, or a number for the overhead.");
    require("overhead",
            overhead == fill ? 0 : overhead.value_or(0),
            0,
            highest_overhead,
            " (0.5 is 50%), or \"auto\"");
    require("max_overhead", max_overhead, 0, highest_overhead, " (0.5 is 50%)");
    require("mtu", mtu, min_mtu, max_mtu, "", mtu < min_mtu ? on_short_frames : "");
    require("bit_rate",
            bit_rate.value_or(least_bit_rate),
            least_bit_rate,
            highest_bit_rate,
            " bits a second");
    require("frame_cost", frame_cost, 0, highest_frame_cost, " bytes");
}

class sender::impl
{
public:
    explicit impl(const sender_options& options) : frames(options)
    {
        require("first_number", options.first_number, 0, max_first_number);
        choose();
    }

    //! Every call begins here, so that a shorter deadline takes effect.
    call begin(double now_ms, const frame_sink& out)
    {
        clock.set(now_ms);
        if (std::exchange(d_deadline_ms, frames.settings.deadline_ms) >
            frames.settings.deadline_ms) {
            frames.hurry(now_ms);
            d_sums->finish_by(now_ms + frames.horizon_ms());
        }
        return { now_ms, out };
    }

    //! Sends what the air takes of a new datagram, and keeps the rest.
    void take(outgoing&& datagram, bool urgent, const call& c)
    {
        if (!frames.is_paced() || waiting.empty()) {
            if (send_waiting(c))
                while (!datagram.has_ended() && send_frame(datagram, c))
                    ;
            if (datagram.has_ended())
                return;
        }
        const double ms = c.now + frames.horizon_ms() - frames.outlet.air.start_at(c.now);
        const backlog::load load = rest_of(datagram, d_sums->frame_capacity());
        count_dropped(waiting.admit(std::move(datagram), load, urgent, ms));
    }

    //! Sends what the air takes: data first, and then the repair that is due by then.
    void serve(double until, const call& c)
    {
        if (send_waiting(c))
            d_sums->send_due(until, c);
        frames.outlet.close(c);
    }

    //! Gives now the frames that polls would give, one after the other.
    void flush(const call& c)
    {
        if (!frames.is_paced())
            return serve(never, c);
        pacer air = frames.outlet.air;
        const frame_sink out = [&](const uint8_t* frame, size_t bytes) {
            air.note_frame(bytes, c.now);
            c.out(frame, bytes);
        };
        for (double now = c.now; now < never; now = std::max(now, next_ms()))
            serve(now, { now, out });
        frames.outlet.air = air;
    }

    double next_ms() const
    {
        const double due = d_sums->next_ms();
        const bool changed =
            is_switching() || frames.settings.deadline_ms < d_deadline_ms;
        const bool is_ready =
            !waiting.empty() || frames.has_parts() || (changed && due < never);
        return std::max(is_ready ? -never : due, frames.outlet.air.ready_at());
    }

    bool take_report(byte_span frame, const call& c)
    {
        opened_frame opened;
        if (frames.wrapping.open(frame, opened, d_plain) != verdict::sound ||
            opened.kind != frame_kind::report || !d_report.read(opened.body) ||
            d_report.session != frames.session || d_report.head > frames.head() ||
            !d_path.take(d_report, frames.stats.datagrams, c.now))
            return false;
        frames.stats.rtt_ms = d_path.rtt_ms();
        frames.stats.loss_before = d_path.loss_before();
        frames.stats.loss_after = d_path.loss_after();
        if (!frames.is_paced())
            serve(c.now, c);
        d_sums->note_request(d_report.wanted);
        serve(c.now, c);
        return true;
    }

    caller_clock clock;
    transmitter frames;
    backlog waiting{ frames.outlet };
    notice_sink notify;

private:
    bool is_switching() const { return frames.settings.schedule != d_schedule; }

    bool has_waiting() const
    {
        return !waiting.empty() || frames.has_parts() || is_switching();
    }

    void choose()
    {
        frames.forget_before(frames.head());
        d_schedule = frames.settings.schedule;
        if (d_schedule)
            d_sums = std::make_unique<by_schedule>(frames);
        else
            d_sums = std::make_unique<by_clock>(frames, d_path);
    }

    //! Returns whether all has gone that must go before repair. Mostly nothing waits.
    bool send_waiting(const call& c) { return !has_waiting() || catch_up(c); }

    bool catch_up(const call& c)
    {
        if (frames.has_parts() && !frames.send_parts(c))
            return false;
        if (is_switching()) {
            d_sums->send_due(never, c);
            if (d_sums->next_ms() < never)
                return false;
            choose();
        }
        while (!waiting.empty()) {
            const uint64_t before = frames.stats.frame_bytes;
            if (!send_frame(waiting.front(), c))
                return false;
            waiting.note_frame(frames.stats.frame_bytes - before);
        }
        return true;
    }

    /*!
     * Sends a datagram's next frame, or ends one that would arrive too late. Returns
     * false, and does neither, if the air is not free.
     */
    bool send_frame(outgoing& datagram, const call& c)
    {
        const size_t capacity = d_sums->frame_capacity(),
                     bytes = datagram.next_bytes(capacity),
                     length = frames.data_length(
                         std::min(bytes, datagram.payload.size - datagram.done));
        if (!d_sums->make_way(length, c))
            return false;
        if (frames.is_paced()) {
            if (frames.outlet.pack)
                frames.outlet.expect(waiting.bytes());
            if (!datagram.has_begun() &&
                is_late(datagram, datagram.frames(capacity), length, c.now)) {
                datagram.done = datagram.block_bytes();
                count_dropped(1);
                return true;
            }
        }
        d_path.note_sending(frames.head(), c.now);
        d_sums->send(datagram, bytes, c);
        return true;
    }

    //! Whether so many data frames of this length would end past the datagram's deadline.
    bool is_late(const outgoing& datagram, size_t count, size_t length, double now) const
    {
        const outlet& o = frames.outlet;
        const double each_ms =
            o.air.ms_for(o.pad ? frames.settings.mtu : length + number_bytes);
        return o.arrival(length, now) + (d_sums->frames_until(count) - 1) * each_ms >
               datagram.sent_at + frames.horizon_ms();
    }

    backlog::load rest_of(const outgoing& datagram, size_t capacity) const
    {
        const size_t bytes = datagram.payload.size - datagram.done,
                     count = (bytes + number_bytes + capacity - 1) / capacity;
        return { count * frames.data_length((bytes + count - 1) / count), count };
    }

    void count_dropped(size_t count)
    {
        frames.stats.dropped += count;
        if (count > 0)
            d_notices.once(
                "Dropping datagrams that could not arrive in time at this bit_rate. Send "
                "less, or raise bit_rate or deadline_ms.");
    }

    notices d_notices{ [this](const std::string& text) {
        if (notify)
            notify(text);
    } };
    path d_path{ frames.settings };
    std::unique_ptr<chooser> d_sums;

    // The settings as d_sums last saw them.
    std::shared_ptr<const schedule> d_schedule;
    double d_deadline_ms = 0;

    std::vector<uint8_t> d_plain;
    report_body d_report{};
};

sender::sender(const sender_options& options) : d_impl(std::make_unique<impl>(options)) {}
sender::sender(sender&&) noexcept = default;
sender& sender::operator=(sender&&) noexcept = default;
sender::~sender() = default;

void sender::send(const uint8_t* datagram,
                  size_t bytes,
                  double now_ms,
                  const frame_sink& out,
                  bool urgent,
                  std::shared_ptr<void> context)
{
    if (bytes > max_datagram_bytes) {
        d_impl->frames.stats.too_long++;
        throw std::length_error("A datagram of " + std::to_string(bytes) +
                                " bytes is too long: the limit is " +
                                std::to_string(max_datagram_bytes) + ".");
    }
    const call c = d_impl->begin(now_ms, out);
    d_impl->take({ { datagram, bytes }, now_ms, std::move(context) }, urgent, c);
    d_impl->serve(now_ms, c);
}

void sender::poll(double now_ms, const frame_sink& out)
{
    d_impl->serve(now_ms, d_impl->begin(now_ms, out));
}

void sender::flush(double now_ms, const frame_sink& out)
{
    d_impl->flush(d_impl->begin(now_ms, out));
}

void sender::feedback(const uint8_t* report,
                      size_t bytes,
                      double now_ms,
                      const frame_sink& out)
{
    sender_stats& stats = d_impl->frames.stats;
    const call c = d_impl->begin(now_ms, out);
    (d_impl->take_report({ report, bytes }, c) ? stats.reports : stats.ignored_reports)++;
}

std::optional<double> sender::next_ms() const
{
    return d_impl->clock.appointment(d_impl->next_ms());
}

const sender_settings& sender::settings() const { return d_impl->frames.settings; }
void sender::change(const sender_settings& settings) { d_impl->frames.change(settings); }

const std::shared_ptr<void>& sender::context() const
{
    return d_impl->frames.outlet.context;
}
void sender::on_notice(notice_sink sink) { d_impl->notify = std::move(sink); }
uint32_t sender::session() const { return d_impl->frames.session; }

sender_stats sender::stats() const
{
    sender_stats stats = d_impl->frames.stats;
    stats.overhead = d_impl->frames.overhead();
    stats.queue_ms = d_impl->waiting.air_ms();
    return stats;
}

} // namespace gr::streamcode::link
