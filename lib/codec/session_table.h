#pragma once

#include "codec/code_book.h"
#include "codec/sequencer.h"

namespace gr::streamcode {

//! The sessions heard last are decoded. Of some more, only the place is remembered.
constexpr size_t open_sessions = 16, remembered_sessions = 64;

//! Frames of two codes, or with and without a checksum, never share a session.
inline uint64_t sender_of(const frame& f)
{
    return uint64_t{ f.code_id } << 32 | f.session << 1 | f.checksum;
}

//! The frame's slot, counted without wrapping, that is nearest to \p clock.
inline int64_t locate(const frame& f, int64_t clock)
{
    constexpr int64_t lap = int64_t{ 1 } << 32;
    if (!f.wrapped)
        return f.slot;
    return clock < lap ? lap + f.slot : clock + int32_t(f.slot - uint32_t(clock));
}

/*!
 * Decodes the sessions of all senders side by side, so none has to be chosen.
 *
 * A jump on an unchecked slot number may be false. So it opens a second session for its
 * sender, which takes the slots from there on, and leaves the first where it was.
 */
class session_table
{
public:
    session_table(bool ordered, decoder_stats& stats, notices& notices);

    //! Whether the frame is near the first session's start, or makes no jump in its own.
    bool expects(const frame& f, const known_code& known);

    void accept(const frame& f,
                const code_book::entry& known,
                const std::shared_ptr<void>& context,
                decoder::listener& out);

    //! One unchecked frame of an impossible length may be damage, but two are padding.
    void note_odd_length()
    {
        d_padding_seen |= d_frames < d_odd_length_until;
        d_odd_length_until = d_frames + distrusted_slots;
    }

    void flush(decoder::listener& out);

private:
    struct session {
        uint64_t sender;
        code_book::entry known;
        int64_t first_slot; //!< earlier slots are not this session's
        int64_t clock;      //!< its newest slot
        std::unique_ptr<sequencer> open;

        // These count the frames of all sessions.
        uint64_t heard_at = 0;
        uint64_t takes_turns_until = 0; //!< it lately came back after another's frames
    };
    using iterator = std::vector<session>::iterator;

    iterator find(const frame& f);
    bool jumps(const frame& f, const session& s) const;
    session&
    session_of(const frame& f, const code_book::entry& known, decoder::listener& out);
    session join(const frame& f, const code_book::entry& known, decoder::listener& out);
    session jump(const frame& f, session& from, decoder::listener& out);
    std::unique_ptr<sequencer>
    open_at(known_code& known, int64_t first, int64_t counted_from);
    void close_the_oldest(decoder::listener& out);
    void release_the_silent(decoder::listener& out);

    const bool d_ordered;
    decoder_stats& d_stats;
    notices& d_notices;

    //! A new sender is always logged if none was for so many frames.
    static constexpr uint64_t rare = 1024;
    uint64_t d_told_at = 0;
    std::vector<session> d_sessions; //!< the one heard last is first
    uint64_t d_frames = 0, d_odd_length_until = 0;
    bool d_padding_seen = false; //!< since the last unchecked frame that was accepted
};

} // namespace gr::streamcode
