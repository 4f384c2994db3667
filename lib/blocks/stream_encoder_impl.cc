#include <gnuradio/streamcode/stream_encoder.h>

#include "blocks/frame_buffer.h"
#include "blocks/keyed_block.h"
#include "diagonal/headerless.h"

#include <optional>

namespace gr::streamcode {
namespace {

class stream_encoder_impl : public stream_encoder, public keyed_block
{
public:
    stream_encoder_impl(const code& c, size_t packet_bytes)
        : gr::block("stream_encoder", stream_of<uint8_t>(), stream_of<uint8_t>()),
          keyed_block(c.tau(), packet_bytes, c.coded_size(packet_bytes)),
          d_code(c),
          d_packet_bytes(packet_bytes),
          d_encoder(std::in_place, c, packet_bytes)
    {
        set_min_output_buffer(0, frame_buffer_bytes);
    }

    bool start() override
    {
        keep_frame_buffer(*this);
        d_has_input_ended = false;
        return keyed_block::start();
    }

    void set_keyed(bool keyed) override { post_keyed(keyed); }

private:
    void on_end() override
    {
        pad_the_last();
        d_has_input_ended = true;
        keyed_block::on_end();
    }

    void encode(const uint8_t* packet,
                const framing::slot_marks& marks,
                std::vector<tag_t>& tags) override
    {
        for (tag_t& tag : tags)
            if (tag.key == symbols().erased)
                tag.key = symbols().erased_earlier;
        if (marks.begins)
            d_encoder.emplace(d_code, d_packet_bytes);
        // The frames after the end of the input are plain ones, which any receiver uses.
        if (!d_has_input_ended)
            add_marks(tags, marks);
        d_encoder->encode(packet, room(output_multiple()));
        commit(output_multiple(), tags);
    }

    const code d_code;
    const size_t d_packet_bytes;
    std::optional<headerless_encoder> d_encoder;
    bool d_has_input_ended = false;
};

} // namespace

stream_encoder::sptr stream_encoder::make(const code& c, size_t packet_bytes)
{
    return gnuradio::make_block_sptr<stream_encoder_impl>(c, packet_bytes);
}

} // namespace gr::streamcode
