// Checks each frame, and hands it to the session that it belongs to.

#include <gnuradio/streamcode/link/receiver.h>

#include "link/receive/peer_table.h"
#include "wire/crc32.h"
#include "wire/envelope.h"

#include <algorithm>
#include <utility>

namespace gr::streamcode::link {

const std::shared_ptr<void> no_context;

constexpr size_t max_joined_bytes = 2 * max_mtu; //!< of a body in parts

class receiver::impl
{
public:
    explicit impl(const receiver_options& options)
        : d_options(options),
          d_link{ options.link_id, options.key },
          d_nonces(options.key ? first_nonce() : nonce{}),
          d_peers(d_options, counts, d_notices)
    {
        gf::active_kernel(); // a bad STREAMCODE_KERNEL throws now, not at the first frame
    }

    std::optional<uint32_t> receive(byte_span bytes, const arrival& a)
    {
        d_out = &a.out;
        d_newest.reset();
        d_uncounted_bytes = bytes.size;
        opened_frame f;
        if (const verdict v = d_link.open(bytes, f, d_plain); v != verdict::sound) {
            counts.stats.*reject(v, bytes) += 1;
        } else {
            do // frames may be packed, and any other bytes behind them are ignored
                counts.stats.*take(f, a) += 1;
            while (f.behind.size > 0 &&
                   d_link.open(f.behind, f, d_plain) == verdict::sound);
        }
        poll(a.now, a);
        return d_newest;
    }

    void poll(double until, const arrival& a)
    {
        for (const auto& p : d_peers) {
            p->data.expire(until, a);
            if (p->reports.next_ms() <= a.now)
                make_report(*p);
        }
    }

    void hand_over(const report_sink& out)
    {
        for (const auto& p : d_peers) {
            if (p->reports.next_ms() <= clock.now())
                make_report(*p);
            if (p->report.empty())
                continue;
            counts.stats.reports++;
            out(p->data.id(), p->report.data(), p->report.size());
            p->report.clear();
        }
    }

    double next_ms() const
    {
        double next = never;
        for (const auto& p : d_peers)
            next = std::min({ next, p->data.next_ms(), p->reports.next_ms() });
        return next;
    }

    caller_clock clock;
    tally counts;

private:
    //! The counter for a frame that did not open.
    outcome reject(verdict v, byte_span frame)
    {
        switch (v) {
        case verdict::foreign:
            d_notices.once("Dropping frames of another link id.");
            return &receiver_stats::foreign;
        case verdict::needs_key:
            d_notices.once(
                "Dropping frames that are sealed with a key: this receiver has no key.");
            return &receiver_stats::unauthentic;
        case verdict::lacks_key:
            d_notices.once(
                "Dropping frames that are not sealed: their sender has no key.");
            return &receiver_stats::unauthentic;
        case verdict::wrong_key:
            d_notices.once("Dropping frames that this key does not open: their sender "
                           "has another key, or they are damaged.");
            return &receiver_stats::unauthentic;
        default:
            if (!is_format_1(frame))
                return &receiver_stats::corrupt;
            d_notices.once(
                "Dropping frames of format 1, from an Encoder or a pdu_encoder. "
                "They need a Decoder or a pdu_decoder with their code.");
            return &receiver_stats::mismatched;
        }
    }

    //! A frame with no checksum is recognised if the one before had its session and code.
    bool is_format_1(byte_span frame)
    {
        if (frame.size < 14 || frame.data[0] >> 6 != 1)
            return false;
        const uint64_t source =
            uint64_t{ get<3>(frame.data) } << 24 | get<3>(frame.data + 3);
        return std::exchange(d_format_1_source, source) == source ||
               get<4>(frame.data + frame.size - 4) == crc32(frame.data, frame.size - 4);
    }

    outcome take(const opened_frame& f, const arrival& a)
    {
        // A session that is heard while it is young is counted from its first datagram.
        const auto start = f.young ? std::optional(milestone{ 0, 0 }) : std::nullopt;
        switch (f.kind) {
        case frame_kind::report:
            return &receiver_stats::foreign;
        case frame_kind::repair:
            return take_repair(f, start, a);
        case frame_kind::part:
        case frame_kind::last_part:
            return take_part(f, start, a);
        default:
            return take_data(f, start, a);
        }
    }

    outcome
    take_data(const opened_frame& f, std::optional<milestone> start, const arrival& a)
    {
        data_frame frame{ {}, f.starts(), f.ends() };
        if (!frame.read(f.body, frame.ends))
            return &receiver_stats::corrupt;
        if (!start && frame.starts)
            start = { frame.symbol, frame.number };
        const uint64_t end = frame.symbol + frame.symbols;
        return with_peer(frame.session, end, start, a, [&](peer& p) {
            const outcome counter = p.data.take(frame, a);
            if (d_options.report)
                p.reports.note_data(p.data, end, a.now);
            return counter;
        });
    }

    outcome
    take_repair(const opened_frame& f, std::optional<milestone> start, const arrival& a)
    {
        if (!d_repair.read(f.body))
            return &receiver_stats::corrupt;
        return with_peer(d_repair.session, d_repair.symbol, start, a, [&](peer& p) {
            return apply_repair(p, a);
        });
    }

    outcome
    take_part(const opened_frame& f, std::optional<milestone> start, const arrival& a)
    {
        part_body part;
        if (!part.read(f.body))
            return &receiver_stats::corrupt;
        return with_peer(part.session, 1, start, a, [&](peer& p) {
            return join(p, part, f.kind == frame_kind::last_part, a);
        });
    }

    //! Has \p give hand a frame to its peer. A frame that is rejected opens no session.
    template <class Give>
    outcome with_peer(uint32_t id,
                      uint64_t end,
                      const std::optional<milestone>& start,
                      const arrival& a,
                      Give give)
    {
        std::unique_ptr<peer> made;
        peer* p = d_peers.find(id);
        if (!p && !(p = (made = d_peers.make(id, end, start, a.now)).get()))
            return &receiver_stats::late;
        const uint64_t old_head = p->data.head();
        const outcome counter = give(*p);
        if (is_rejection(counter))
            return counter;
        if (made)
            d_peers.open(std::move(made), a);

        const bool is_news = p->data.head() > old_head;
        if (is_news) {
            d_peers.note_news(*p);
            d_newest = id;
        }
        const size_t bytes = std::exchange(d_uncounted_bytes, 0);
        counts.note_bytes(bytes, a.now);
        if (d_options.report) {
            p->longest_frame = std::max(p->longest_frame, bytes);
            p->reports.note_frame(p->data, bytes, is_news, a.now);
        }
        return counter;
    }

    outcome join(peer& p, const part_body& part, bool is_last, const arrival& a)
    {
        if (part.offset == 0) {
            p.parts.clear();
            p.parts_serial = part.serial;
        }
        if (part.serial != p.parts_serial || part.offset != p.parts.size())
            return &receiver_stats::late;
        if (part.offset + part.piece.size > max_joined_bytes)
            return &receiver_stats::refused;
        p.parts.insert(p.parts.end(), part.piece.data, part.piece.data + part.piece.size);
        if (!is_last)
            return &receiver_stats::repair_frames;

        const std::vector<uint8_t> body = std::move(p.parts);
        const bool sound = d_repair.read({ body.data(), body.size() }) &&
                           d_repair.session == part.session;
        return sound ? apply_repair(p, a) : &receiver_stats::corrupt;
    }

    //! Of d_repair, which has been read.
    outcome apply_repair(peer& p, const arrival& a)
    {
        const outcome counter = p.data.take(d_repair, a);
        if (d_repair.symbol == p.data.head() && !is_rejection(counter)) {
            counts.stats.rtt_ms = d_repair.rtt_ms;
            p.reports.note_rtt(d_repair.rtt_ms);
        }
        return counter;
    }

    void make_report(peer& p)
    {
        const double now = clock.now();
        if (!p.reports.make(p.data, now, d_report))
            return;

        // The MTU of the way back is unknown, but is taken to hold the frames that came.
        d_report.trim(d_link.max_body_bytes(
            std::clamp(p.longest_frame, min_mtu, max_report_bytes)));
        uint8_t* const body = d_report_bytes.data() + envelope::margin;
        field_writer fields{ body };
        d_report.write(fields);
        const byte_span frame =
            d_link.wrap(frame_kind::report, false, body, fields.at - body, d_nonces);
        if (p.reports.afford(frame.size, now))
            p.report.assign(frame.data, frame.data + frame.size);
    }

    const receiver_options d_options;
    const envelope d_link;
    nonce_counter d_nonces;
    listener* d_out = nullptr; //!< of the frame that is being taken
    notices d_notices{ [this](const std::string& text) { d_out->on_notice(text); } };
    uint64_t d_format_1_source = 0;
    peer_table d_peers;

    // Of the call to receive(). All its bytes are counted with its first frame.
    size_t d_uncounted_bytes = 0;
    std::optional<uint32_t> d_newest;

    // Scratch, kept to spare allocations.
    std::vector<uint8_t> d_plain;
    repair_body d_repair{};
    report_body d_report{};
    std::array<uint8_t, max_report_bytes + 2 * envelope::margin> d_report_bytes;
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

receiver_stats receiver::stats() const { return d_impl->counts.read(); }

} // namespace gr::streamcode::link
