#include <gnuradio/streamcode/stream_decoder.h>

#include "blocks/record_block.h"
#include "framing/playout.h"

#include <mutex>

namespace gr::streamcode {
namespace {

class stream_decoder_impl final : public stream_decoder,
                                  public record_block,
                                  private framing::playout::client
{
public:
    stream_decoder_impl(const code& c, size_t packet_bytes)
        : gr::block("stream_decoder", stream_of<uint8_t>(), stream_of<uint8_t>()),
          record_block(c.coded_size(packet_bytes), packet_bytes),
          d_decoder(c, packet_bytes),
          d_playout(*this, c.tau(), false),
          d_packet_bytes(packet_bytes),
          d_frame_bytes(c.coded_size(packet_bytes)),
          d_tau(c.tau()),
          d_waiting_tags(c.tau() + 1)
    {
        d_stats_port.emplace(*this, [this] { return dict_of(stats()); });
    }

    decoder_stats stats() const override
    {
        const std::lock_guard lock(d_mutex);
        decoder_stats s = d_stats;
        s.frame_bytes = s.received * d_frame_bytes;
        s.packet_bytes = (s.received + s.recovered) * d_packet_bytes;
        s.delay_slots = (s.received + s.recovered) * d_tau;
        return s;
    }

private:
    void on_restart() override { d_has_restarted = true; }

    size_t read(const uint8_t* in, size_t available) override
    {
        const size_t taken = record_block::read(in, available);
        const std::lock_guard lock(d_mutex);
        d_stats = { d_playout.count(outcome::received),
                    d_playout.count(outcome::recovered),
                    d_playout.count(outcome::lost) };
        d_stats.ended = d_playout.has_ended();
        return taken;
    }

    void convert(const uint8_t* frame, std::vector<tag_t>& tags) override
    {
        framing::slot_marks marks = take_marks(tags, d_tau);
        // Only a tag shows what came before the first frame after a restart.
        if (std::exchange(d_has_restarted, false) && !std::exchange(marks.begins, true) &&
            !marks.resync) {
            marks.resync = marks.unknown_age;
            d_notices.say(
                "Restarted without the encoder. The input must resume at the start of a "
                "frame, or the packets will be wrong.");
        }
        d_frame = tags.empty() || !sort_out(tags) ? frame : nullptr;
        d_frame_tags = &tags;
        d_playout.step(marks, d_frame != nullptr);
    }

    //! Makes a frame's tags those of its packet, and returns whether it is erased.
    bool sort_out(std::vector<tag_t>& tags)
    {
        for (const tag_t& tag : tags)
            if (says_erased(tag) && tag.offset != 0)
                d_notices.sparingly(
                    ++d_misplaced,
                    "An erased tag is inside a frame. The channel's frame "
                    "size must be code.coded_size(packet_bytes).");
        const bool is_erased = has_tag(tags, symbols().erased);
        take_tag(tags, symbols().erased);
        for (tag_t& tag : tags) {
            // One on the parity moves to the packet's last byte.
            tag.offset = std::min<uint64_t>(tag.offset, d_packet_bytes - 1);
            if (tag.key == symbols().erased_earlier)
                tag.key = symbols().erased;
        }
        return is_erased;
    }

    void begin(int64_t age) override
    {
        d_decoder.begin(age);
        for (size_t slot = 0; slot < d_waiting_tags.size(); slot++)
            d_waiting_tags[slot].clear();
    }

    void store(int64_t slot) override
    {
        if (d_frame)
            d_decoder.store(slot, d_frame);
        d_waiting_tags[slot].swap(*d_frame_tags);
    }

    outcome give(int64_t slot, bool is_due) override
    {
        const outcome result = d_decoder.take(slot, room(d_packet_bytes));
        std::vector<tag_t>& tags = d_waiting_tags[slot];
        if (result != outcome::lost)
            commit(d_packet_bytes, tags);
        else if (is_due)
            write_erased(d_packet_bytes, std::move(tags));
        return result;
    }

    void give_gap() override { write_erased(d_packet_bytes); }

    headerless_decoder d_decoder;
    framing::playout d_playout;
    const size_t d_packet_bytes, d_frame_bytes;
    const int d_tau;
    const uint8_t* d_frame = nullptr; //!< the one at hand, unless it is erased
    std::vector<tag_t>* d_frame_tags = nullptr;
    slot_ring<std::vector<tag_t>> d_waiting_tags;
    bool d_has_restarted = false;
    uint64_t d_misplaced = 0;
    mutable std::mutex d_mutex;
    decoder_stats d_stats; //!< a copy, for other threads
};

} // namespace

stream_decoder::sptr stream_decoder::make(const code& c, size_t packet_bytes)
{
    return gnuradio::make_block_sptr<stream_decoder_impl>(c, packet_bytes);
}

} // namespace gr::streamcode
