// Checks each frame, and hands it to the session that it belongs to.

#include <gnuradio/streamcode/link/receiver.h>

#include "link/reporter.h"
#include "wire/crc32.h"

#include <algorithm>
#include <deque>
#include <set>
#include <unordered_map>
#include <utility>

namespace gr::streamcode::link {
namespace {

const std::shared_ptr<void> no_context;

//! Where the sessions stood that made room for others, so that none delivers twice.
class former_sessions
{
public:
    void remember(uint32_t id, milestone place)
    {
        if (d_places.insert_or_assign(id, place).second)
            d_order.push_back(id);
        if (d_order.size() > capacity) {
            d_places.erase(d_order.front());
            d_order.pop_front();
        }
    }

    const milestone* find(uint32_t id) const
    {
        const auto found = d_places.find(id);
        return found == d_places.end() ? nullptr : &found->second;
    }

private:
    static constexpr size_t capacity = 1 << 16;
    std::unordered_map<uint32_t, milestone> d_places;
    std::deque<uint32_t> d_order;
};

//! All that is kept about one sender.
struct peer {
    session data;
    reporter reports{};
    std::vector<uint8_t> report{}; //!< made, and not yet handed over
    uint64_t last_news = 0;

    std::vector<uint8_t> parts{}; //!< of a repair frame, so far
    uint32_t parts_serial = 0;
};

} // namespace

class receiver::impl
{
public:
    explicit impl(const receiver_options& options)
        : d_options(options),
          d_link{ options.link_id, options.key },
          d_nonce(options.key ? first_nonce() : nonce{})
    {
        gf::active_kernel(); // a bad STREAMCODE_KERNEL throws now, not at the first frame
    }

    std::optional<uint32_t> receive(byte_span frame, const arrival& a)
    {
        d_taker = nullptr;
        opened_frame opened;
        const verdict v = d_link.open(frame, opened, d_plain);
        const outcome result =
            v == verdict::sound ? take(opened, a) : reject(v, frame, a.out);
        counts.stats.*result += 1;

        const bool is_news = d_taker && d_taker->data.head() > d_head_before;
        if (is_news)
            d_taker->last_news = ++d_news;
        if (d_taker) {
            counts.spent.add(frame.size, 0, a.now);
            d_taker->reports.note_frame(d_taker->data, frame.size, is_news, a.now);
        }
        poll(a.now, a);
        return is_news ? std::optional(d_taker->data.id()) : std::nullopt;
    }

    void poll(double until, const arrival& a)
    {
        for (const auto& p : d_peers)
            p->data.expire(until, a);
        make_reports();
    }

    void hand_over(const report_sink& out)
    {
        make_reports();
        for (const auto& p : d_peers) {
            if (!p->report.empty()) {
                counts.stats.reports++;
                out(p->data.id(), p->report.data(), p->report.size());
                p->report.clear();
            }
        }
    }

    double next_ms() const
    {
        double next = never;
        for (const auto& p : d_peers)
            next = std::min({ next,
                              p->data.next_ms(),
                              d_options.report ? p->reports.next_ms() : never });
        return next;
    }

    caller_clock clock;
    tally counts;

private:
    outcome take(const opened_frame& f, const arrival& a)
    {
        switch (f.kind) {
        case frame_kind::report:
            return &receiver_stats::foreign;
        case frame_kind::repair:
            return take_repair(f.body, f.young, a);
        case frame_kind::part:
        case frame_kind::last_part:
            return take_part(f, a);
        default:
            return take_data(f, a);
        }
    }

    outcome take_data(const opened_frame& f, const arrival& a)
    {
        data_body frame;
        if (!frame.read(f.body, f.ends()))
            return &receiver_stats::corrupt;
        const uint64_t end = frame.symbol + frame.symbols;
        const milestone here{ frame.symbol, frame.number };
        peer* p = choose(frame.session,
                         end,
                         f.young      ? &origin
                         : f.starts() ? &here
                                      : nullptr,
                         a);
        if (!p)
            return &receiver_stats::late;
        const outcome result = p->data.take(frame, f.starts(), f.ends(), a);
        p->reports.note_data(p->data, end, a.now);
        return result;
    }

    outcome take_repair(byte_span body, bool young, const arrival& a)
    {
        if (!d_repair.read(body))
            return &receiver_stats::corrupt;
        peer* p = choose(d_repair.session, d_repair.symbol, young ? &origin : nullptr, a);
        if (!p)
            return &receiver_stats::late;
        if (d_repair.symbol >= p->data.head()) {
            counts.stats.rtt_ms = d_repair.rtt_ms;
            p->reports.note_rtt(d_repair.rtt_ms);
        }
        return p->data.take(d_repair, a);
    }

    outcome take_part(const opened_frame& f, const arrival& a)
    {
        part_body part;
        if (!part.read(f.body))
            return &receiver_stats::corrupt;
        peer* p = choose(part.session, 1, f.young ? &origin : nullptr, a);
        if (p && part.offset == 0) {
            p->parts.clear();
            p->parts_serial = part.serial;
        }
        if (!p || part.serial != p->parts_serial || part.offset != p->parts.size())
            return &receiver_stats::late;
        if (part.offset + part.piece.size > 2 * max_mtu)
            return &receiver_stats::refused;
        p->parts.insert(
            p->parts.end(), part.piece.data, part.piece.data + part.piece.size);
        if (f.kind == frame_kind::part)
            return &receiver_stats::repair_frames;
        const std::vector<uint8_t> body = std::move(p->parts);
        return take_repair({ body.data(), body.size() }, false, a);
    }

    /*!
     * The peer that takes a frame which tells of the symbols below \p end. A session that
     * was never heard opens at \p start, and not at all without one.
     */
    peer* choose(uint32_t id, uint64_t end, const milestone* start, const arrival& a)
    {
        auto found = std::find_if(d_peers.begin(), d_peers.end(), [&](const auto& p) {
            return p->data.id() == id;
        });
        if (found == d_peers.end()) {
            const milestone* former = d_former.find(id);
            if (former ? end <= former->symbol : !start)
                return d_taker = nullptr;
            counts.stats.sessions += !former;
            std::unique_ptr<peer> opened(
                new peer{ { id, former ? *former : *start, d_options.ordered, counts } });
            opened->last_news = ++d_news;
            if (d_peers.size() == max_sessions)
                close_stalest(a);
            found = d_peers.insert(d_peers.end(), std::move(opened));
        }
        d_head_before = (*found)->data.head();
        return d_taker = found->get();
    }

    void close_stalest(const arrival& a)
    {
        const auto stalest = std::min_element(
            d_peers.begin(), d_peers.end(), [](const auto& x, const auto& y) {
                return x->last_news < y->last_news;
            });
        session& s = (*stalest)->data;
        s.expire(never, a);
        d_former.remember(s.id(), s.cursor());
        d_peers.erase(stalest);
    }

    outcome reject(verdict v, byte_span frame, listener& out)
    {
        const auto say_once = [&](const char* text) {
            if (d_said.insert(v).second)
                out.on_notice(text);
        };
        switch (v) {
        case verdict::foreign:
            say_once("Dropping frames of another link id.");
            return &receiver_stats::foreign;
        case verdict::needs_key:
            say_once(
                "Dropping frames that are sealed with a key: this receiver has no key.");
            return &receiver_stats::unauthentic;
        case verdict::lacks_key:
            say_once("Dropping frames that are not sealed: their sender has no key.");
            return &receiver_stats::unauthentic;
        case verdict::wrong_key:
            say_once(
                "Dropping frames that this key does not open: their sender has another "
                "key, or they are damaged.");
            return &receiver_stats::unauthentic;
        default:
            if (!is_format_1(frame))
                return &receiver_stats::corrupt;
            say_once("Dropping frames of format 1, from an Encoder or a pdu_encoder. "
                     "They need "
                     "a Decoder or a pdu_decoder with their code.");
            return &receiver_stats::mismatched;
        }
    }

    //! One with no checksum shows only by the next, which has the same session and code.
    bool is_format_1(byte_span frame)
    {
        if (frame.size < 14 || frame.data[0] >> 6 != 1)
            return false;
        const uint64_t source =
            uint64_t{ get<3>(frame.data) } << 24 | get<3>(frame.data + 3);
        return std::exchange(d_format_1_source, source) == source ||
               get<4>(frame.data + frame.size - 4) == crc32(frame.data, frame.size - 4);
    }

    void make_reports()
    {
        if (!d_options.report)
            return;
        for (const auto& p : d_peers) {
            if (p->reports.next_ms() > clock.now() ||
                !p->reports.make(p->data, clock.now(), d_report))
                continue;
            const byte_span frame = write_report();
            if (p->reports.afford(frame.size, clock.now()))
                p->report.assign(frame.data, frame.data + frame.size);
        }
    }

    //! The way back may be narrow, so a report leaves out the runs that the least MTU
    //! would.
    byte_span write_report()
    {
        d_report.wanted.resize(std::min(d_report.wanted.size(), max_runs_in_report));
        uint8_t* const body = d_report_bytes.data() + envelope::margin;
        field_writer fields{ body };
        for (d_report.write(fields);
             d_link.frame_bytes(fields.at - body) > d_longest_report &&
             d_report.wanted.size() > 1;
             d_report.write(fields)) {
            d_report.wanted.pop_back();
            fields.at = body;
        }
        return d_link.wrap(frame_kind::report, false, body, fields.at - body, d_nonce);
    }

    static constexpr milestone origin{ 0, 0 };
    static constexpr size_t max_runs_in_report = 24, d_longest_report = min_mtu;

    const receiver_options d_options;
    const envelope d_link;
    nonce d_nonce;
    std::vector<std::unique_ptr<peer>> d_peers;
    former_sessions d_former;
    uint64_t d_news = 0; //!< counts the frames that took a session further
    std::set<verdict> d_said;
    uint64_t d_format_1_source = 0;

    // Of the frame that is being received.
    peer* d_taker = nullptr;
    uint64_t d_head_before = 0;

    // Scratch, kept so that receiving allocates nothing.
    std::vector<uint8_t> d_plain;
    repair_body d_repair{};
    report_body d_report{};
    std::array<uint8_t, 512> d_report_bytes;
};

receiver::receiver(const receiver_options& options)
    : d_impl(std::make_unique<impl>(options))
{
}
receiver::receiver(receiver&&) noexcept = default;
receiver& receiver::operator=(receiver&&) noexcept = default;
receiver::~receiver() = default;

std::optional<uint32_t> receiver::receive(const uint8_t* frame,
                                          size_t bytes,
                                          double now_ms,
                                          listener& out,
                                          const std::shared_ptr<void>& context)
{
    d_impl->clock.set(now_ms);
    return d_impl->receive({ frame, bytes }, { now_ms, out, context });
}

void receiver::poll(double now_ms, listener& out)
{
    d_impl->clock.set(now_ms);
    d_impl->poll(now_ms, { now_ms, out, no_context });
}

void receiver::flush(listener& out)
{
    d_impl->poll(never, { d_impl->clock.now(), out, no_context });
}

void receiver::reports(double now_ms, const report_sink& out)
{
    d_impl->clock.set(now_ms);
    d_impl->hand_over(out);
}

std::optional<double> receiver::next_ms() const
{
    return d_impl->clock.appointment(d_impl->next_ms());
}

receiver_stats receiver::stats() const
{
    const tally& counts = d_impl->counts;
    receiver_stats s = counts.stats;
    s.loss_before = counts.erased.share();
    s.loss_after = counts.lost.share();
    s.overhead = counts.spent.value();
    s.delay_ms = counts.delay.value();
    return s;
}

} // namespace gr::streamcode::link
