#include <gnuradio/streamcode/stream_encoder.h>

#include "blocks/frame_buffer.h"
#include "blocks/record_block.h"
#include "blocks/symbols.h"
#include "diagonal/headerless.h"

namespace gr::streamcode {
namespace {

class stream_encoder_impl : public stream_encoder, public record_block
{
public:
    stream_encoder_impl(const code& c, size_t packet_bytes)
        : gr::block(
              "stream_encoder", io_signature::make(1, 1, 1), io_signature::make(1, 1, 1)),
          record_block(packet_bytes, c.coded_size(packet_bytes)),
          d_encoder(c, packet_bytes),
          d_tau(c.tau())
    {
        set_min_output_buffer(0, frame_buffer_bytes);
        set_relative_rate(c.coded_size(packet_bytes), packet_bytes);
    }

private:
    bool convert(const uint8_t* packet, uint8_t* frame, std::vector<tag_t>& tags) override
    {
        for (tag_t& tag : tags)
            if (tag.key == symbols().erased)
                tag.key = symbols().erased_earlier;
        d_encoder.encode(packet, frame);
        d_tail_due = d_in_tail ? d_tail_due - 1 : d_tau;
        d_in_tail = false;
        return true;
    }

    bool wants_padding(size_t leftover) override
    {
        d_in_tail = leftover == 0 && d_tail_due > 0;
        return leftover > 0 || d_in_tail;
    }

    headerless_encoder d_encoder;
    const int d_tau;
    int d_tail_due = 0;     //!< frames of zero payload that the last packet still needs
    bool d_in_tail = false; //!< the next frame is one of them
};

} // namespace

stream_encoder::sptr stream_encoder::make(const code& c, size_t packet_bytes)
{
    return gnuradio::make_block_sptr<stream_encoder_impl>(c, packet_bytes);
}

} // namespace gr::streamcode
