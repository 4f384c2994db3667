#include <gnuradio/streamcode/stream_decoder.h>

#include "blocks/record_block.h"
#include "blocks/symbols.h"
#include "blocks/warnings.h"
#include "diagonal/headerless.h"

#include <algorithm>
#include <atomic>

namespace gr::streamcode {
namespace {

//! Returns whether there was such a tag.
bool remove_erased(std::vector<tag_t>& tags)
{
    const size_t before = tags.size();
    const auto is_erased = [](const tag_t& tag) { return tag.key == symbols().erased; };
    tags.erase(std::remove_if(tags.begin(), tags.end(), is_erased), tags.end());
    return tags.size() < before;
}

class stream_decoder_impl : public stream_decoder, public record_block
{
public:
    stream_decoder_impl(const code& c, size_t packet_bytes)
        : gr::block(
              "stream_decoder", io_signature::make(1, 1, 1), io_signature::make(1, 1, 1)),
          record_block(c.coded_size(packet_bytes), packet_bytes),
          d_decoder(c, packet_bytes),
          d_packet_bytes(packet_bytes),
          d_waiting_tags(c.tau())
    {
        set_relative_rate(packet_bytes, c.coded_size(packet_bytes));
    }

    decoder_stats stats() const override { return { d_received, d_recovered, d_lost }; }

private:
    bool convert(const uint8_t* frame, uint8_t* packet, std::vector<tag_t>& tags) override
    {
        for (const tag_t& tag : tags)
            if (tag.key == symbols().erased && tag.offset != 0)
                warn_sparingly(*d_logger,
                               ++d_misplaced,
                               "An erased tag is inside a frame. The channel's frame "
                               "size must be code.coded_size(packet_bytes).");
        const bool erased = remove_erased(tags);
        for (tag_t& tag : tags) {
            // One on the parity moves to the packet's last byte.
            tag.offset = std::min<uint64_t>(tag.offset, d_packet_bytes - 1);
            if (tag.key == symbols().erased_earlier)
                tag.key = symbols().erased;
        }
        tags.swap(d_waiting_tags[d_oldest]);
        d_oldest = (d_oldest + 1) % d_waiting_tags.size();

        using outcome = headerless_decoder::outcome;
        switch (d_decoder.decode(erased ? nullptr : frame, packet)) {
        case outcome::nothing_due:
            return false;
        case outcome::received:
            d_received++;
            break;
        case outcome::recovered:
            d_recovered++;
            break;
        case outcome::lost:
            d_lost++;
            remove_erased(tags);
            tags.emplace_back();
            tags.back().offset = 0;
            tags.back().key = symbols().erased;
            tags.back().value = pmt::PMT_T;
            break;
        }
        return true;
    }

    headerless_decoder d_decoder;
    const size_t d_packet_bytes;
    std::vector<std::vector<tag_t>> d_waiting_tags; //!< of the last tau frames, as a ring
    size_t d_oldest = 0;
    uint64_t d_misplaced = 0;
    std::atomic<uint64_t> d_received = 0, d_recovered = 0, d_lost = 0;
};

} // namespace

stream_decoder::sptr stream_decoder::make(const code& c, size_t packet_bytes)
{
    return gnuradio::make_block_sptr<stream_decoder_impl>(c, packet_bytes);
}

} // namespace gr::streamcode
