#include <gnuradio/streamcode/stream_deframer.h>

#include "blocks/stream_block.h"
#include "blocks/watches.h"
#include "framing/slot_keeper.h"

#include <mutex>

namespace gr::streamcode {
namespace {

class stream_deframer_impl : public stream_deframer, public stream_block
{
public:
    stream_deframer_impl(const std::optional<code>& c, size_t packet_bytes)
        : gr::block("stream_deframer",
                    io_signature::make(1, 1, 1),
                    io_signature::make(1, 1, 1)),
          stream_block(framing::stream_format(c, packet_bytes).frame_bytes()),
          d_keeper(c, packet_bytes)
    {
        set_relative_rate(format().frame_bytes(), 8 * format().air_bytes());
        d_stats_port.emplace(*this, [this] { return dict_of(stats()); });
    }

    stream_deframer_stats stats() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_stats;
    }

private:
    const framing::stream_format& format() const { return d_keeper.format(); }
    bool holds_output() const override { return d_keeper.is_ready(); }
    void on_restart() override { d_keeper.restart(); }

    size_t process(const uint8_t* bits,
                   size_t available,
                   uint8_t* out,
                   size_t space,
                   bool ended) override
    {
        if (ended)
            d_keeper.finish();
        size_t read = 0, written = 0;
        for (; written < space; written += format().frame_bytes()) {
            read += d_keeper.push(bits + read, available - read);
            if (!d_keeper.is_ready())
                break;
            const auto [is_erased, resync] = d_keeper.pop(out + written);
            const uint64_t offset = nitems_written(0) + written;
            if (is_erased)
                add_item_tag(0, offset, symbols().erased, pmt::PMT_T);
            if (resync)
                add_item_tag(0, offset, symbols().resync, pmt::from_long(*resync));
        }
        consume_each(read);

        watch_bits(d_notices, bits, read);
        if (!d_keeper.foreign_code().empty() && d_notices.is_new("foreign code"))
            d_notices.say("Dropping frames of the code " + d_keeper.foreign_code() +
                          ": this deframer is set to " +
                          format().name_of(format().code_id()) + ".");
        const std::lock_guard lock(d_mutex);
        d_stats = d_keeper.stats();
        return written;
    }

    framing::slot_keeper d_keeper;
    mutable std::mutex d_mutex;
    stream_deframer_stats d_stats; //!< a copy, for other threads
};

} // namespace

stream_deframer::sptr stream_deframer::make(const std::optional<code>& c,
                                            size_t packet_bytes)
{
    return gnuradio::make_block_sptr<stream_deframer_impl>(c, packet_bytes);
}

} // namespace gr::streamcode
