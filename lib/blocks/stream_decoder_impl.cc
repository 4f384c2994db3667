#include <gnuradio/streamcode/stream_decoder.h>

#include "blocks/record_block.h"
#include "diagonal/headerless.h"

#include <algorithm>
#include <atomic>
#include <utility>

namespace gr::streamcode {
namespace {

class stream_decoder_impl : public stream_decoder, public record_block
{
public:
    stream_decoder_impl(const code& c, size_t packet_bytes)
        : gr::block(
              "stream_decoder", io_signature::make(1, 1, 1), io_signature::make(1, 1, 1)),
          record_block(c.coded_size(packet_bytes), packet_bytes),
          d_decoder(c, packet_bytes),
          d_packet_bytes(packet_bytes),
          d_frame_bytes(c.coded_size(packet_bytes)),
          d_waiting_tags(c.tau())
    {
        d_stats_port.emplace(*this, [this] { return dict_of(stats()); });
    }

    decoder_stats stats() const override
    {
        decoder_stats s{ d_received, d_recovered, d_lost };
        s.frame_bytes = s.received * d_frame_bytes;
        s.packet_bytes = (s.received + s.recovered) * d_packet_bytes;
        s.delay_slots = (s.received + s.recovered) * d_waiting_tags.size();
        return s;
    }

private:
    void on_restart() override { d_restarted = true; }

    //! Only a tag shows what came before the first frame after a restart or a jump.
    void follow_breaks(std::vector<tag_t>& tags)
    {
        if (tags.empty() && !d_restarted)
            return;
        const bool restarted = std::exchange(d_restarted, false);
        const bool is_first = bool(take(tags, symbols().encoder_restart));
        const pmt::pmt_t resync = take(tags, symbols().resync);
        int64_t age = is_first ? 0 : headerless_decoder::unknown_age;
        if (resync && pmt::is_integer(resync) && pmt::to_long(resync) >= 0)
            age = pmt::to_long(resync);

        if (restarted && !is_first && !resync)
            d_notices.say(
                "Restarted without the encoder. The input must resume at the start of a "
                "frame, or the packets will be wrong.");
        if (restarted || is_first) {
            d_decoder.restart(age);
            for (std::vector<tag_t>& waiting : d_waiting_tags)
                waiting.clear();
        } else if (resync) {
            d_decoder.resync(age);
        }
    }

    bool convert(const uint8_t* frame, uint8_t* packet, std::vector<tag_t>& tags) override
    {
        follow_breaks(tags);
        for (const tag_t& tag : tags)
            if (says_erased(tag) && tag.offset != 0)
                d_notices.sparingly(
                    ++d_misplaced,
                    "An erased tag is inside a frame. The channel's frame "
                    "size must be code.coded_size(packet_bytes).");
        const bool erased = std::any_of(tags.begin(), tags.end(), says_erased);
        take(tags, symbols().erased);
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
            take(tags, symbols().erased);
            mark(tags, symbols().erased);
            break;
        }
        return true;
    }

    headerless_decoder d_decoder;
    const size_t d_packet_bytes, d_frame_bytes;
    std::vector<std::vector<tag_t>> d_waiting_tags; //!< of the last tau frames, as a ring
    size_t d_oldest = 0;
    bool d_restarted = false;
    uint64_t d_misplaced = 0;
    std::atomic<uint64_t> d_received = 0, d_recovered = 0, d_lost = 0;
};

} // namespace

stream_decoder::sptr stream_decoder::make(const code& c, size_t packet_bytes)
{
    return gnuradio::make_block_sptr<stream_decoder_impl>(c, packet_bytes);
}

} // namespace gr::streamcode
