#include <gnuradio/streamcode/stream_conceal.h>

#include "blocks/record_block.h"
#include "diagonal/headerless.h"
#include "framing/concealer.h"

namespace gr::streamcode {
namespace {

class stream_conceal_impl : public stream_conceal, public record_block
{
public:
    stream_conceal_impl(const std::vector<uint8_t>& silence, size_t repeats)
        : gr::block("stream_conceal", stream_of<uint8_t>(), stream_of<uint8_t>()),
          record_block(silence.size(), silence.size()),
          d_concealer(silence, repeats)
    {
    }

private:
    void on_restart() override { d_concealer.forget(); }

    void convert(const uint8_t* packet, std::vector<tag_t>& tags) override
    {
        const bool is_erased = has_tag(tags, symbols().erased);
        d_concealer.play(is_erased ? nullptr : packet, room(output_multiple()));
        commit(output_multiple(), tags);
    }

    framing::concealer d_concealer;
};

} // namespace

stream_conceal::sptr stream_conceal::make(size_t packet_bytes,
                                          const std::vector<uint8_t>& silence,
                                          size_t repeats)
{
    check_packet_bytes(packet_bytes);
    if (!silence.empty() && silence.size() != packet_bytes)
        throw std::invalid_argument("silence must be empty or one packet of " +
                                    std::to_string(packet_bytes) + " bytes, but has " +
                                    std::to_string(silence.size()) + ".");
    return gnuradio::make_block_sptr<stream_conceal_impl>(
        silence.empty() ? std::vector<uint8_t>(packet_bytes) : silence, repeats);
}

} // namespace gr::streamcode
