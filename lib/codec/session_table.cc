#include "codec/session_table.h"

#include <utility>

namespace gr::streamcode {

//! A session gives up its gaps after this many frames of the others.
constexpr uint64_t longest_silence = 4096;

session_table::session_table(bool ordered, decoder_stats& stats, notices& notices)
    : d_ordered(ordered), d_stats(stats), d_notices(notices)
{
}

void session_table::accept(const frame& f,
                           const code_book::entry& known,
                           const std::shared_ptr<void>& context,
                           decoder::listener& out)
{
    d_frames++;
    session& s = session_of(f, known, out);
    s.heard_at = d_frames;
    release_the_silent(out);
    const int64_t slot = locate(f, s.clock);
    s.clock = std::max(s.clock, slot);
    if (!f.checksum && std::exchange(d_padding_seen, false))
        s.open->distrust_parity(slot);
    out.on_frame(f.session, slot, s.open->skipped_by(slot));
    s.open->accept(slot, f, context, out);
}

void session_table::flush(decoder::listener& out)
{
    for (auto s = d_sessions.rbegin(); s != d_sessions.rend(); ++s)
        if (s->open)
            s->open->flush(out);
}

bool session_table::expects(const frame& f, const known_code& known)
{
    const iterator s = find(f);
    if (s == d_sessions.end())
        return d_sessions.empty() && locate(f, 0) <= known.near();
    return !jumps(f, *s);
}

//! Of the sender's sessions, the one that begins last before the frame.
session_table::iterator session_table::find(const frame& f)
{
    iterator found = d_sessions.end();
    for (iterator s = d_sessions.begin(); s != d_sessions.end(); ++s) {
        if (s->sender != sender_of(f))
            continue;
        if (f.checksum)
            return s; // such a sender has only one
        if (s->first_slot <= locate(f, s->clock) &&
            (found == d_sessions.end() || found->first_slot < s->first_slot))
            found = s;
    }
    return found;
}

bool session_table::jumps(const frame& f, const session& s) const
{
    return !f.checksum && locate(f, s.clock) > s.clock + s.known->near();
}

//! Finds or makes the frame's session, and puts it first and open.
session_table::session& session_table::session_of(const frame& f,
                                                  const code_book::entry& known,
                                                  decoder::listener& out)
{
    if (const iterator s = find(f); s == d_sessions.end()) {
        d_sessions.insert(d_sessions.begin(), join(f, known, out));
    } else if (jumps(f, *s)) {
        d_sessions.insert(d_sessions.begin(), jump(f, *s, out));
    } else if (s != d_sessions.begin()) {
        s->takes_turns_until = d_frames + longest_silence;
        if (!s->open)
            s->open = open_at(*known, s->clock + 1, s->clock + 1);
        std::rotate(d_sessions.begin(), s, s + 1);
    }
    close_the_oldest(out);
    return d_sessions.front();
}

session_table::session
session_table::join(const frame& f, const code_book::entry& known, decoder::listener& out)
{
    const auto is_same = [&](const session& s) { return s.sender == sender_of(f); };
    if (!d_sessions.empty() && d_sessions.front().known->code.id() != f.code_id) {
        // The sender has changed code, after the fillers that end its last session.
        d_sessions.front().open->deliver_held(out);
    } else if (!d_sessions.empty() &&
               std::none_of(d_sessions.begin(), d_sessions.end(), is_same)) {
        const std::string text = "A new sender has session " + std::to_string(f.session) +
                                 ": a restart, a standby or a second sender. The packets "
                                 "of all are delivered.";
        if (d_notices.sparingly(++d_stats.restarts, text, d_frames >= d_told_at + rare))
            d_told_at = d_frames;
    }
    // What a running session sent before this receiver joined does not count as lost.
    const int64_t slot = locate(f, 0);
    if (slot > known->near())
        return {
            sender_of(f), known, slot - known->code.tau(), -1, open_at(*known, 0, slot)
        };
    return { sender_of(f), known, 0, -1, open_at(*known, 0, 0) };
}

session_table::session
session_table::jump(const frame& f, session& from, decoder::listener& out)
{
    if (from.open)
        from.open->flush(out);
    const int64_t first_slot = locate(f, from.clock) - from.known->code.tau(),
                  gap = from.clock + 1;
    return {
        from.sender, from.known, first_slot, from.clock, open_at(*from.known, gap, gap)
    };
}

std::unique_ptr<sequencer>
session_table::open_at(known_code& known, int64_t first, int64_t counted_from)
{
    return std::make_unique<sequencer>(
        known.code, known.recipes, d_ordered, d_stats, d_notices, first, counted_from);
}

void session_table::close_the_oldest(decoder::listener& out)
{
    if (d_sessions.size() > open_sessions && d_sessions[open_sessions].open) {
        const auto closed = std::move(d_sessions[open_sessions].open);
        closed->flush(out);
    }
    if (d_sessions.size() > remembered_sessions)
        d_sessions.pop_back();
}

void session_table::release_the_silent(decoder::listener& out)
{
    for (size_t others = 1; others < std::min(d_sessions.size(), open_sessions);
         others++) {
        const session& s = d_sessions[others]; // so many were heard since it was
        const uint64_t silence = d_frames - s.heard_at;
        if (silence > longest_silence)
            break;
        if (silence == longest_silence)
            s.open->flush(out);
        // It has probably ended. In case it is only slow, its gaps stay open.
        else if (silence >= others * s.known->code.tau() &&
                 d_frames > s.takes_turns_until)
            s.open->deliver_held(out);
    }
}

} // namespace gr::streamcode
