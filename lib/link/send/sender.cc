#include <gnuradio/streamcode/link/sender.h>

#include "common/notices.h"
#include "common/require.h"
#include "link/send/by_clock.h"
#include "link/send/by_schedule.h"
#include "link/send/send_queue.h"

namespace gr::streamcode::link {

constexpr double least_bit_rate = 1, highest_bit_rate = 1e12, highest_frame_cost = 65535;
constexpr double max_first_number = uint64_t{ 1 } << 48;

constexpr const char* on_short_frames =
    " For a modem with shorter frames, use stream_framer and stream_deframer.";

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
    explicit impl(const sender_options& options) : writer(options)
    {
        require("first_number", options.first_number, 0, max_first_number);
        choose();
    }

    //! Every call begins here, so that a shorter deadline takes effect.
    call begin(double now_ms, const frame_sink& out)
    {
        clock.set(now_ms);
        if (std::exchange(d_deadline_ms, writer.settings().deadline_ms) >
            writer.settings().deadline_ms) {
            writer.hurry(now_ms);
            d_sums->finish_by(now_ms + writer.horizon_ms());
        }
        return { now_ms, out };
    }

    //! Sends what the air takes of a new datagram, and keeps the rest.
    void take(outgoing&& datagram, bool urgent, const call& c)
    {
        if (d_queue.empty()) {
            if (send_waiting(c))
                while (!datagram.has_ended() && send_frame(datagram, c))
                    ;
            if (datagram.has_ended())
                return;
        }
        const double ms = c.now + writer.horizon_ms() - writer.air().start_at(c.now);
        const send_queue::load load = rest_of(datagram, d_sums->frame_capacity());
        count_dropped(d_queue.admit(std::move(datagram), load, urgent, ms));
    }

    //! Sends what the air takes: data first, and then the repair that is due by then.
    void serve(double until, const call& c)
    {
        if (send_waiting(c))
            d_sums->send_due(until, c);
        writer.close(c);
    }

    //! Gives now the frames that polls would give, one after the other.
    void flush(const call& c)
    {
        if (!writer.air().has_radio())
            return serve(never, c);
        pacer air = writer.air();
        const frame_sink out = [&](const uint8_t* frame, size_t bytes) {
            air.note_frame(bytes, c.now);
            c.out(frame, bytes);
        };
        for (double now = c.now; now < never; now = std::max(now, next_ms()))
            serve(now, { now, out });
        writer.book(air);
    }

    double next_ms() const
    {
        const double due = d_sums->next_ms();
        const bool changed =
            is_switching() || writer.settings().deadline_ms < d_deadline_ms;
        const bool is_ready =
            !d_queue.empty() || writer.has_parts() || (changed && due < never);
        return std::max(is_ready ? -never : due, writer.air().ready_at());
    }

    bool take_report(byte_span frame, const call& c)
    {
        opened_frame opened;
        if (writer.wrapping.open(frame, opened, d_plain) != verdict::sound ||
            opened.kind != frame_kind::report || !d_report.read(opened.body) ||
            d_report.session != writer.session || d_report.head > writer.head() ||
            !d_path.take(d_report, c.now))
            return false;
        writer.set_rtt(d_path.rtt_ms());
        d_sums->note_request(d_report.wanted);
        serve(c.now, c);
        return true;
    }

    sender_stats stats() const
    {
        sender_stats s = writer.stats();
        s.reports = reports;
        s.ignored_reports = ignored_reports;
        s.too_long = too_long;
        s.dropped = d_dropped;
        s.queue_ms = d_queue.air_ms();
        s.rtt_ms = d_path.rtt_ms();
        s.loss_before = d_path.loss_before();
        s.loss_after = d_path.loss_after();
        return s;
    }

    caller_clock clock;
    transmitter writer;
    notice_sink notify;
    uint64_t reports = 0, ignored_reports = 0, too_long = 0;

private:
    bool is_switching() const { return writer.settings().schedule != d_schedule; }

    bool has_waiting() const
    {
        return !d_queue.empty() || writer.has_parts() || is_switching();
    }

    void choose()
    {
        writer.forget_before(writer.head());
        d_schedule = writer.settings().schedule;
        if (d_schedule)
            d_sums = std::make_unique<by_schedule>(writer, d_notices);
        else
            d_sums = std::make_unique<by_clock>(writer, d_path);
    }

    //! Returns whether all has gone that must go before repair. Mostly nothing waits.
    bool send_waiting(const call& c) { return !has_waiting() || catch_up(c); }

    bool catch_up(const call& c)
    {
        if (writer.has_parts() && !writer.send_parts(c))
            return false;
        if (is_switching()) {
            d_sums->send_due(never, c);
            if (d_sums->next_ms() < never)
                return false;
            choose();
        }
        while (!d_queue.empty()) {
            const uint64_t before = writer.frame_bytes();
            if (!send_frame(d_queue.front(), c))
                return false;
            d_queue.note_frame(writer.frame_bytes() - before);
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
                     length = writer.data_length(
                         std::min(bytes, datagram.payload.size - datagram.done));
        if (!d_sums->make_way(length, c))
            return false;
        if (writer.outlet().pack)
            writer.expect(d_queue.bytes());
        if (!datagram.has_begun() &&
            writer.outlet().is_late(d_sums->frames_until(datagram.frames(capacity)),
                                    length,
                                    c.now,
                                    datagram.sent_at + writer.horizon_ms())) {
            datagram.done = datagram.block_bytes();
            count_dropped(1);
            return true;
        }
        d_path.note_sending(writer.head(), c.now);
        d_sums->send(datagram, bytes, c);
        return true;
    }

    send_queue::load rest_of(const outgoing& datagram, size_t capacity) const
    {
        const size_t bytes = datagram.payload.size - datagram.done,
                     count = (bytes + number_bytes + capacity - 1) / capacity;
        return { count * writer.data_length((bytes + count - 1) / count), count };
    }

    void count_dropped(size_t count)
    {
        d_dropped += count;
        if (count > 0)
            d_notices.once(
                "Dropping datagrams that could not arrive in time at this bit_rate. Send "
                "less, or raise bit_rate or deadline_ms.");
    }

    notices d_notices{ [this](const std::string& text) {
        if (notify)
            notify(text);
    } };
    send_queue d_queue{ writer.outlet() };
    uint64_t d_dropped = 0;
    path_estimate d_path{ writer };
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
        d_impl->too_long++;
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
    const call c = d_impl->begin(now_ms, out);
    (d_impl->take_report({ report, bytes }, c) ? d_impl->reports
                                               : d_impl->ignored_reports)++;
}

std::optional<double> sender::next_ms() const
{
    return d_impl->clock.appointment(d_impl->next_ms());
}

const sender_settings& sender::settings() const { return d_impl->writer.settings(); }
void sender::change(const sender_settings& settings) { d_impl->writer.change(settings); }

const std::shared_ptr<void>& sender::context() const
{
    return d_impl->writer.outlet().context;
}
void sender::on_notice(notice_sink sink) { d_impl->notify = std::move(sink); }
uint32_t sender::session() const { return d_impl->writer.session; }

sender_stats sender::stats() const { return d_impl->stats(); }

} // namespace gr::streamcode::link
