// A frame is parsed here, finds its session in session_table, and becomes a packet in
// that session's sequencer. docs/receivers.md states the rules.

#include <gnuradio/streamcode/decoder.h>

#include "codec/session_table.h"
#include "wire/code_id.h"
#include "wire/link_frame.h"

#include <cstdlib>
#include <list>
#include <optional>
#include <utility>

namespace gr::streamcode {

class decoder::impl
{
public:
    impl(const code& c, bool ordered) : codes(c), d_sessions(ordered, stats, d_notices) {}

    void decode(const uint8_t* data,
                size_t bytes,
                listener& out,
                const std::shared_ptr<void>& context)
    {
        d_out = &out;
        frame f;
        const code_book::entry* known = &codes.current();
        auto verdict = (*known)->format.parse(data, bytes, f);
        if (verdict == frame_format::verdict::mismatched &&
            (known = codes.find(f.code_id)))
            verdict = (*known)->format.parse(data, bytes, f);
        switch (verdict) {
        case frame_format::verdict::sound:
            break;
        case frame_format::verdict::padded:
            stats.corrupt++;
            if (!f.checksum)
                d_sessions.note_odd_length();
            return d_notices.once(on_padding);
        case frame_format::verdict::corrupt:
            return note_unreadable(data, bytes);
        case frame_format::verdict::mismatched:
            return note_foreign(f, out);
        }

        stats.frame_bytes += bytes;
        d_last_sender = sender_of(f);
        if (f.checksum)
            d_sessions.accept(f, *known, context, out);
        else
            take_unchecked(f, *known, data, bytes, context, out);
        watch_lateness();
    }

    void flush(listener& out)
    {
        d_out = &out;
        for (const doubtful& held : std::exchange(d_doubtful, {}))
            settle(held, sender_of(held.parsed) == d_last_sender, out);
        d_sessions.flush(out);
    }

    decoder_stats stats;
    code_book codes;

private:
    //! An unchecked frame that no session expects. Its header may be damaged.
    struct doubtful {
        std::vector<uint8_t> bytes;
        frame parsed;
        code_book::entry known;
        std::shared_ptr<void> context;
    };

    //! A doubtful frame waits for its sender's next, and is believed if that is near it.
    void take_unchecked(const frame& f,
                        const code_book::entry& known,
                        const uint8_t* data,
                        size_t bytes,
                        const std::shared_ptr<void>& context,
                        listener& out)
    {
        const auto before =
            std::find_if(d_doubtful.begin(), d_doubtful.end(), [&](const doubtful& held) {
                return held.parsed.session == f.session;
            });
        if (before != d_doubtful.end()) {
            const int64_t slot = locate(before->parsed, 0);
            const int64_t distance = std::abs(locate(f, slot) - slot);
            if (distance == 0) {
                stats.duplicate++;
                return;
            }
            const doubtful held = std::move(*before);
            d_doubtful.erase(before);
            settle(held, distance <= known->near(), out);
        }
        if (d_sessions.expects(f, *known))
            return d_sessions.accept(f, known, context, out);

        doubtful held{ { data, data + bytes }, {}, known, context };
        known->format.parse(held.bytes.data(), bytes, held.parsed);
        d_doubtful.push_back(std::move(held));
        if (d_doubtful.size() > open_sessions) {
            d_doubtful.pop_front();
            stats.corrupt++;
        }
    }

    void settle(const doubtful& held, bool believed, listener& out)
    {
        if (believed)
            d_sessions.accept(held.parsed, held.known, held.context, out);
        else
            stats.corrupt++;
    }

    void note_unreadable(const uint8_t* data, size_t bytes)
    {
        if (link::looks_like_frame(data, bytes)) {
            stats.mismatched++;
            d_notices.once("Dropping frames of format 2, as link_sender makes them: this "
                           "decoder reads format 1. Receive them with link_receiver.");
        } else {
            stats.corrupt++;
        }
    }

    //! Noise can look like one unchecked frame of some code, but hardly like two.
    void note_foreign(const frame& f, listener& out)
    {
        const std::pair source{ f.code_id, f.session };
        if (f.checksum || std::exchange(d_last_foreign, source) == source) {
            stats.mismatched++;
            out.on_mismatch(code_name(f.code_id));
        } else {
            stats.corrupt++;
        }
    }

    void watch_lateness()
    {
        constexpr uint64_t many = 10, sample = 1024; // frames
        if (stats.late >= d_late_before + many && stats.lost > 0)
            d_notices.once(
                "Many frames are late: the link reorders them by more than tau slots, so "
                "they are dropped although intact. Raise tau, or use link_sender and "
                "link_receiver, whose deadline is a time.");
        if (++d_frames % sample == 0)
            d_late_before = stats.late;
    }

    listener* d_out = nullptr; //!< of the call that is being served
    notices d_notices{ [this](const std::string& text) { d_out->on_warning(text); } };
    uint64_t d_frames = 0, d_late_before = 0;
    session_table d_sessions;
    std::list<doubtful> d_doubtful; //!< at most one of each sender
    uint64_t d_last_sender = 0;
    std::optional<std::pair<uint32_t, uint32_t>> d_last_foreign; //!< code id and session
};

decoder::decoder(const code& c, bool ordered) : d_impl(std::make_unique<impl>(c, ordered))
{
}

decoder::decoder(decoder&&) noexcept = default;
decoder& decoder::operator=(decoder&&) noexcept = default;
decoder::~decoder() = default;

void decoder::decode(const uint8_t* frame,
                     size_t bytes,
                     listener& out,
                     const std::shared_ptr<void>& context)
{
    d_impl->decode(frame, bytes, out, context);
}

bool decoder::set_code(const code& c) { return d_impl->codes.put_first(c); }

void decoder::flush(listener& out) { d_impl->flush(out); }

const decoder_stats& decoder::stats() const { return d_impl->stats; }

} // namespace gr::streamcode
