#include <gnuradio/streamcode/stream_framer.h>

#include "blocks/air_output.h"
#include "blocks/record_block.h"
#include "framing/stream_format.h"

namespace gr::streamcode {
namespace {

class stream_framer_impl : public stream_framer, public record_block
{
public:
    stream_framer_impl(const framing::stream_format& format,
                       std::optional<uint32_t> session,
                       size_t preamble_bytes,
                       size_t tail_bytes)
        : gr::block("stream_framer", stream_of<uint8_t>(), stream_of<uint8_t>()),
          record_block(format.frame_bytes(), format.air_bytes()),
          d_format(format),
          d_air(*this, format.air_bytes(), session, preamble_bytes, tail_bytes)
    {
    }

    size_t air_bytes() const override { return d_format.air_bytes(); }

private:
    void on_restart() override
    {
        d_air.abandon();
        d_has_restarted = true;
    }

    //! Only the encoder's tag shows that no packets came before a frame.
    void convert(const uint8_t* frame, std::vector<tag_t>& tags) override
    {
        const framing::slot_marks marks = take_marks(tags, d_format.tau());
        const bool is_first = std::exchange(d_has_ended, false) || marks.begins;
        if (std::exchange(d_has_restarted, false) || is_first || marks.resync ||
            marks.paused > 0)
            d_air.begin_session(is_first && marks.resync.value_or(0) == 0);

        // Bare packets come from no encoder, so no closing frames follow the last.
        d_has_ended = d_format.tau() == 0 && has_tag(tags, symbols().tx_eob);
        const bool is_last =
            d_has_ended || (marks.closing > 0 && marks.closing == d_format.tau());
        const bool is_erased = has_tag(tags, symbols().erased);
        take_tag(tags, symbols().erased);
        d_air.write(tags, is_last, [&](uint8_t* air) {
            framing::place where = d_air.place();
            where.closing = marks.closing;
            d_format.write(where, frame, air);
            air[0] ^= is_erased ? 0xFF : 0; // so it stays erased
        });
    }

    void on_end() override
    {
        pad_the_last();
        d_air.end();
    }

    const framing::stream_format d_format;
    air_output d_air;
    bool d_has_restarted = false, d_has_ended = false;
};

} // namespace

stream_framer::sptr stream_framer::make(const std::optional<code>& c,
                                        size_t packet_bytes,
                                        std::optional<uint32_t> session,
                                        size_t preamble_bytes,
                                        size_t tail_bytes)
{
    return gnuradio::make_block_sptr<stream_framer_impl>(
        framing::stream_format(c, packet_bytes), session, preamble_bytes, tail_bytes);
}

} // namespace gr::streamcode
