#include <gnuradio/streamcode/soft_decoder.h>

#include "blocks/deframing_block.h"
#include "soft/soft_receiver.h"

namespace gr::streamcode {
namespace {

class soft_decoder_impl : public soft_decoder,
                          public deframing_block<soft::soft_finder, soft_decoder_stats>
{
public:
    soft_decoder_impl(const code& c, size_t packet_bytes)
        : gr::block("soft_decoder", stream_of<float>(), stream_of<uint8_t>()),
          deframing_block({ c, packet_bytes }, packet_bytes, c.tau(), c.n()),
          d_receiver(c, d_format, d_finder, [this](const uint8_t* p) { write(p); })
    {
    }

    soft_decoder_stats stats() const override { return latest_stats(); }

    bool start() override
    {
        if (!d_receiver.can_correct())
            d_notices.once("This code has words of more than " +
                           std::to_string(soft::max_word_bytes) +
                           " bytes, which are too long to decode softly. It repairs "
                           "erasures only. Construction C has the shortest words.");
        return deframing_block::start();
    }

private:
    void take(const framing::slot_keeper::slot& slot) override { d_receiver.take(slot); }

    void write(const uint8_t* packet)
    {
        const size_t bytes = d_format.packet_bytes();
        if (!packet)
            return write_erased(bytes);
        std::copy_n(packet, bytes, room(bytes));
        commit(bytes, {});
    }

    soft_decoder_stats count() const override
    {
        const stream_deframer_stats& slots = d_keeper.stats();
        soft_decoder_stats s;
        s.received = d_receiver.count(outcome::received);
        s.recovered = d_receiver.count(outcome::recovered);
        s.corrected = d_receiver.count(outcome::corrected);
        s.lost = d_receiver.count(outcome::lost);
        s.passed = slots.passed, s.failed = slots.erased;
        s.missing = slots.missing, s.paused = slots.paused;
        s.resyncs = slots.resyncs, s.inverted = slots.inverted;
        const uint64_t delivered = s.received + s.recovered + s.corrected;
        s.frame_bytes = s.received * d_format.air_bytes();
        s.packet_bytes = delivered * d_format.packet_bytes();
        s.delay_slots = delivered * d_format.tau();
        s.ended = d_receiver.has_ended();
        return s;
    }

    soft::soft_receiver d_receiver;
};

} // namespace

soft_decoder::sptr soft_decoder::make(const code& c, size_t packet_bytes)
{
    return gnuradio::make_block_sptr<soft_decoder_impl>(c, packet_bytes);
}

} // namespace gr::streamcode
