#pragma once

#include "blocks/output_block.h"
#include "framing/place.h"

namespace gr::streamcode {

/*!
 * Writes frames for a modulator, in transmissions.
 *
 * Each is a new session, begins with a preamble and the tag "tx_sob", and ends with a
 * tail and the tag "tx_eob".
 */
class air_output
{
public:
    air_output(output_block& block,
               size_t air_bytes,
               std::optional<uint32_t> session,
               size_t preamble_bytes,
               size_t tail_bytes);

    //! That of the next frame.
    const framing::place& place() const { return d_place; }

    //! Unless the next frame \p is_first of its encoder, what came before it is unknown.
    void begin_session(bool is_first);

    //! Has \p make write one frame. \p tags are its packet's.
    template <class Make>
    void write(std::vector<tag_t>& tags, bool is_last, Make make)
    {
        prepare(tags, is_last);
        make(d_block.room(d_air_bytes));
        d_block.commit(d_air_bytes, tags);
        d_place = d_place.after(1);
        if (is_last)
            end();
    }

    //! Writes the tail, if a transmission is going on.
    void end();

    //! A restart has cut the transmission off.
    void abandon() { d_is_on_air = false; }

private:
    void prepare(std::vector<tag_t>& tags, bool is_last);
    void fill(size_t bytes, const std::vector<tag_t>& tags);

    output_block& d_block;
    const size_t d_air_bytes, d_preamble_bytes, d_tail_bytes;
    uint32_t d_session;
    framing::place d_place;
    bool d_is_on_air = false;
};

} // namespace gr::streamcode
