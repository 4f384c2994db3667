#include <gnuradio/streamcode/soft_encoder.h>

#include "blocks/air_output.h"
#include "blocks/keyed_block.h"
#include "diagonal/headerless.h"
#include "soft/soft_format.h"

namespace gr::streamcode {
namespace {

class soft_encoder_impl : public soft_encoder, public keyed_block
{
public:
    soft_encoder_impl(const code& c,
                      const soft::soft_format& format,
                      std::optional<uint32_t> session,
                      size_t preamble_bytes,
                      size_t tail_bytes)
        : gr::block("soft_encoder", stream_of<uint8_t>(), stream_of<uint8_t>()),
          keyed_block(c.tau(), format.packet_bytes(), format.air_bytes()),
          d_code(c),
          d_format(format),
          d_air(*this, format.air_bytes(), session, preamble_bytes, tail_bytes),
          d_encoder(std::in_place, c, format.block_bytes()),
          d_block(format.block_bytes()),
          d_frame(format.frame_bytes())
    {
    }

    size_t air_bytes() const override { return d_format.air_bytes(); }
    void set_keyed(bool keyed) override { post_keyed(keyed); }

private:
    void encode(const uint8_t* packet,
                const framing::slot_marks& marks,
                std::vector<tag_t>& tags) override
    {
        if (marks.begins) {
            d_encoder.emplace(d_code, d_block.size());
            d_air.abandon();
            d_air.begin_session(true);
        }
        framing::place where = d_air.place();
        where.closing = marks.closing;
        std::fill(std::copy_n(packet, d_format.packet_bytes(), d_block.begin()),
                  d_block.end(),
                  0);
        // With no check, a packet that was lost on an earlier hop stays lost.
        if (marks.closing == 0 && !has_tag(tags, symbols().erased))
            d_format.seal(where.counter, d_block.data());
        take_tag(tags, symbols().erased);
        d_encoder->encode(d_block.data(), d_frame.data());
        d_air.write(tags, marks.closing == d_format.tau(), [&](uint8_t* air) {
            d_format.write(where, d_frame.data(), air);
        });
    }

    const code d_code;
    const soft::soft_format d_format;
    air_output d_air;
    std::optional<headerless_encoder> d_encoder;
    std::vector<uint8_t> d_block, d_frame;
};

} // namespace

soft_encoder::sptr soft_encoder::make(const code& c,
                                      size_t packet_bytes,
                                      std::optional<uint32_t> session,
                                      size_t preamble_bytes,
                                      size_t tail_bytes)
{
    return gnuradio::make_block_sptr<soft_encoder_impl>(
        c, soft::soft_format(c, packet_bytes), session, preamble_bytes, tail_bytes);
}

} // namespace gr::streamcode
