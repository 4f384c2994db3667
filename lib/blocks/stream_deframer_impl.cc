#include <gnuradio/streamcode/stream_deframer.h>

#include "blocks/deframing_block.h"
#include "blocks/tags.h"
#include "blocks/watches.h"
#include "framing/stream_finder.h"

namespace gr::streamcode {
namespace {

class stream_deframer_impl
    : public stream_deframer,
      public deframing_block<framing::stream_finder, stream_deframer_stats>
{
public:
    stream_deframer_impl(const framing::stream_format& format, int n)
        : gr::block("stream_deframer", stream_of<uint8_t>(), stream_of<uint8_t>()),
          deframing_block(format, format.frame_bytes(), format.tau(), n)
    {
    }

    stream_deframer_stats stats() const override { return latest_stats(); }

private:
    size_t read(const uint8_t* bits, size_t available) override
    {
        const size_t taken = deframing_block::read(bits, available);
        watch_bits(d_notices, bits, taken);
        if (!d_finder.foreign_code().empty() && d_notices.is_new("foreign code"))
            d_notices.say("Dropping frames of the code " + d_finder.foreign_code() +
                          ": this deframer is set to " +
                          d_format.name_of(d_format.code_id()) + ".");
        return taken;
    }

    void take(const framing::slot_keeper::slot& slot) override
    {
        const size_t bytes = d_format.frame_bytes();
        std::vector<tag_t> tags;
        add_marks(tags, slot.marks);
        if (!slot.frame)
            return write_erased(bytes, std::move(tags));
        std::copy_n(d_finder.frame().data(), bytes, room(bytes));
        commit(bytes, tags);
    }

    stream_deframer_stats count() const override
    {
        stream_deframer_stats s = d_keeper.stats();
        s.mismatched = d_finder.foreign_frames();
        s.ended = d_keeper.is_over();
        return s;
    }
};

} // namespace

stream_deframer::sptr stream_deframer::make(const std::optional<code>& c,
                                            size_t packet_bytes)
{
    return gnuradio::make_block_sptr<stream_deframer_impl>(
        framing::stream_format(c, packet_bytes), c ? c->n() : 0);
}

} // namespace gr::streamcode
