// Decides which session the decoder follows, and where in it a frame belongs.
// docs/formats.md states the rules.

#include <gnuradio/streamcode/decoder.h>

#include "codec/repeat_guard.h"
#include "codec/sequencer.h"
#include "wire/code_id.h"

#include <cstdlib>
#include <optional>
#include <utility>

namespace gr::streamcode {
namespace {

constexpr int64_t lap = int64_t{ 1 } << 32;
constexpr size_t remembered_sessions = 64;

//! A frame confirms a doubtful one if their slots are at most this far apart.
constexpr int64_t confirming_distance = 1024;

//! Frames with and without a checksum never share a session.
uint32_t session_of(const frame& f) { return f.session << 1 | f.checksum; }

//! The slot, counted without wrapping, that is nearest to \p clock.
int64_t locate(const frame& f, int64_t clock)
{
    if (!f.wrapped)
        return f.slot;
    return clock < lap ? lap + f.slot : clock + int32_t(f.slot - uint32_t(clock));
}

//! Slots of a session that the decoder has left behind without delivering them.
struct place {
    uint32_t session;
    int64_t first, end;
};

} // namespace

class decoder::impl
{
public:
    impl(const code& c, bool ordered)
        : d_format(c),
          d_tau(c.tau()),
          d_patience(c.tau() + 32),
          d_sequencer(c, ordered, stats)
    {
    }

    void decode(const uint8_t* data,
                size_t bytes,
                listener& out,
                const std::shared_ptr<void>& context)
    {
        frame f;
        switch (d_format.parse(data, bytes, f)) {
        case frame_format::verdict::corrupt:
            stats.corrupt++;
            return;
        case frame_format::verdict::mismatched:
            note_foreign(f, out);
            return;
        case frame_format::verdict::sound:
            break;
        }

        if (!is_doubtful(f)) {
            take(f, context, out);
            if (d_suspect && !is_doubtful(d_suspect->parsed))
                take_suspect(out);
            else if (d_suspect && ++d_suspect->frames_since > d_tau)
                drop_suspect();
        } else if (const int64_t distance = distance_to_suspect(f); distance == 0) {
            stats.duplicate++;
        } else if (distance <= confirming_distance) {
            take_suspect(out);
            take(f, context, out);
        } else {
            drop_suspect();
            d_suspect_bytes.assign(data, data + bytes);
            d_suspect = { {}, context, 0 };
            d_format.parse(d_suspect_bytes.data(), bytes, d_suspect->parsed);
        }
    }

    void flush(listener& out)
    {
        if (d_suspect && d_suspect->frames_since == 0)
            take_suspect(out);
        drop_suspect();
        d_sequencer.flush(guarded(out));
    }

    decoder_stats stats;

private:
    //! A frame that waits for a second one to bear it out.
    struct suspect {
        frame parsed;
        std::shared_ptr<void> context;
        int frames_since;
    };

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

    const place* former_place_of(uint32_t session) const
    {
        const auto found =
            std::find_if(d_former.rbegin(), d_former.rend(), [&](const place& former) {
                return former.session == session;
            });
        return found == d_former.rend() ? nullptr : &*found;
    }

    //! Whether the frame would move the decoder far, and may be damaged or a stray.
    bool is_doubtful(const frame& f) const
    {
        const int64_t clock = d_sequencer.clock();
        if (session_of(f) == d_session)
            return !f.checksum && locate(f, clock) > clock + d_patience;
        if (!d_session || former_place_of(session_of(f)))
            return false;
        // While a session is young, a new one may be a straggler from just before it.
        return !f.checksum || locate(f, 0) > (is_established() ? d_patience : 0);
    }

    bool is_established() const { return d_frames_followed > d_patience; }

    int64_t distance_to_suspect(const frame& f) const
    {
        if (!d_suspect || session_of(f) != session_of(d_suspect->parsed))
            return INT64_MAX;
        return std::abs(int64_t{ int32_t(f.slot - d_suspect->parsed.slot) });
    }

    void take_suspect(listener& out)
    {
        const suspect taken = *std::exchange(d_suspect, std::nullopt);
        take(taken.parsed, taken.context, out);
    }

    void drop_suspect()
    {
        if (d_suspect)
            (d_suspect->parsed.checksum ? stats.late : stats.corrupt)++;
        d_suspect.reset();
    }

    void take(const frame& f, const std::shared_ptr<void>& context, listener& out)
    {
        if (session_of(f) == d_session) {
            if (d_skipped && insists(f, *d_skipped)) // the leap has counted the gap
                follow(f, d_skipped->first, d_insistent_slot, out);
        } else if (const place* former = former_place_of(session_of(f))) {
            if (!insists(f, *former)) {
                stats.late++;
                return;
            }
            follow(f, former->first, former->first, out);
        } else {
            // A receiver that tunes in to a running session has not lost its past.
            const int64_t slot = locate(f, 0);
            const bool heard_start =
                slot <= d_patience || (is_established() && !f.wrapped);
            follow(f, 0, heard_start ? 0 : slot, out);
        }

        const int64_t clock = d_sequencer.clock(), slot = locate(f, clock);
        if (slot > clock) {
            d_insisting = 0;
            if (!f.checksum && slot > clock + d_patience) {
                d_skipped = { *d_session, first_unserved(), slot - d_tau };
                d_frames_since_skip = 0;
            } else if (d_skipped && ++d_frames_since_skip > d_patience) {
                d_skipped.reset();
            }
        }
        d_frames_followed++;
        d_sequencer.accept(slot, f, context, guarded(out));
    }

    //! Where the session would resume. A recent leap may be false, and so is not trusted.
    int64_t first_unserved() const
    {
        return d_skipped ? d_skipped->first : d_sequencer.clock() + 1;
    }

    //! Whether a former place has kept sending for so long that leaving it was a mistake.
    bool insists(const frame& f, const place& former)
    {
        const int64_t slot = locate(f, former.first);
        if (slot < former.first || slot >= former.end)
            return false;
        if (former.session != d_insistent_session || slot < d_insistent_slot - d_patience)
            d_insisting = 0;
        if (d_insisting > 0 && slot <= d_insistent_slot)
            return false;
        d_insisting++;
        d_insistent_session = former.session;
        d_insistent_slot = slot;
        return d_insisting > d_patience;
    }

    void follow(const frame& f, int64_t first, int64_t counted_from, listener& out)
    {
        d_sequencer.flush(guarded(out));
        if (d_session && d_session != session_of(f)) {
            stats.restarts++;
            if (d_former.size() == remembered_sessions)
                d_former.erase(d_former.begin());
            d_former.push_back({ *d_session, first_unserved(), INT64_MAX });
        }
        d_session = session_of(f);
        d_frames_followed = 0;
        d_skipped.reset();
        d_sequencer.start(first, counted_from);
    }

    listener& guarded(listener& out)
    {
        return d_guard.filter(out, d_session.value_or(0), d_skipped.has_value());
    }

    const frame_format d_format;
    const int d_tau;
    const int d_patience; //!< in slots or frames: what is near, and what is for long
    sequencer d_sequencer;
    repeat_guard d_guard{ stats };
    std::optional<uint32_t> d_session;
    int64_t d_frames_followed = 0;
    std::optional<std::pair<uint32_t, uint32_t>> d_last_foreign; //!< code id and session

    std::optional<suspect> d_suspect;
    std::vector<uint8_t> d_suspect_bytes;

    std::vector<place> d_former;    //!< what other sessions had still to send
    std::optional<place> d_skipped; //!< by a recent leap on an unchecked slot number
    int d_frames_since_skip = 0;

    // The rising slots that one former place has sent since the clock last moved.
    int d_insisting = 0;
    uint32_t d_insistent_session = 0;
    int64_t d_insistent_slot = 0;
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

void decoder::flush(listener& out) { d_impl->flush(out); }

const decoder_stats& decoder::stats() const { return d_impl->stats; }

} // namespace gr::streamcode
