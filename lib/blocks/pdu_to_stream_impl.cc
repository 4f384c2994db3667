#include <gnuradio/streamcode/pdu_to_stream.h>

#include "blocks/backlog.h"
#include "blocks/base_block.h"
#include "blocks/metadata.h"
#include "blocks/pdu.h"
#include "blocks/symbols.h"
#include "blocks/watches.h"

#include <atomic>
#include <deque>

namespace gr::streamcode {
namespace {

// The scheduler drops messages from a port with no handler, and ends a source that was
// told "done" as soon as it writes nothing. So this block has a handler, and always
// writes while it holds data.
class pdu_to_stream_impl : public pdu_to_stream, public queueing_block, public base_block
{
public:
    pdu_to_stream_impl(const std::string& length_tag, size_t max_backlog_bytes)
        : gr::block("pdu_to_stream", no_stream(), stream_of<uint8_t>()),
          d_length_tag(pmt::intern(length_tag)),
          d_max_backlog_bytes(max_backlog_bytes)
    {
        message_port_register_in(symbols().in);
        set_msg_handler(symbols().in, [this](const pmt::pmt_t& message) {
            guarded([&] { keep(message); });
        });
    }

    // A restart empties the buffers, and the rest of a PDU is no use without its start.
    bool start() override
    {
        d_offset = 0;
        return true;
    }

    size_t waiting_pdus() const override { return d_count; }
    uint64_t dropped() const override { return d_malformed + d_pushed_out; }

    int general_work(int noutput_items,
                     gr_vector_int&,
                     gr_vector_const_void_star&,
                     gr_vector_void_star& output_items) override
    {
        auto* out = static_cast<uint8_t*>(output_items[0]);
        size_t written = 0;
        while (!d_waiting.empty() && written < size_t(noutput_items)) {
            const pdu packet = *read_pdu(d_waiting.front());
            if (d_offset == 0)
                add_tags(packet, nitems_written(0) + written);
            const size_t count =
                std::min(packet.bytes - d_offset, noutput_items - written);
            std::copy_n(packet.data + d_offset, count, out + written);
            written += count;
            d_offset = (d_offset + count) % packet.bytes;
            if (d_offset == 0)
                remove(0);
        }
        return written;
    }

private:
    void keep(const pmt::pmt_t& message)
    {
        const auto packet = read_pdu(message);
        if (!packet || packet->bytes == 0) {
            d_notices.sparingly(++d_malformed,
                                "Dropped a message that is empty or not a PDU of bytes.");
            return;
        }
        d_waiting.push_back(message);
        d_waiting_bytes += packet->bytes;
        d_count++;
        if (d_max_backlog_bytes > 0)
            limit_backlog();
        else
            d_backlog.note(d_notices, d_waiting.size());
    }

    void limit_backlog()
    {
        const size_t oldest = d_offset > 0 ? 1 : 0; // that has not begun
        while (d_waiting_bytes - d_offset > d_max_backlog_bytes &&
               oldest + 1 < d_waiting.size()) {
            remove(oldest);
            d_notices.sparingly(
                ++d_pushed_out,
                "Dropped the oldest PDU: more than max_backlog_bytes wait.");
        }
    }

    void remove(size_t place)
    {
        d_waiting_bytes -= pmt::length(pmt::cdr(d_waiting[place]));
        d_waiting.erase(d_waiting.begin() + place);
        d_count--;
    }

    void add_tags(const pdu& packet, uint64_t offset)
    {
        add_pdu_tags(packet.metadata,
                     d_length_tag,
                     packet.bytes,
                     [&](const pmt::pmt_t& key, const pmt::pmt_t& value) {
                         add_item_tag(0, offset, key, value, alias_pmt());
                     });
    }

    const pmt::pmt_t d_length_tag;
    const size_t d_max_backlog_bytes;
    std::deque<pmt::pmt_t> d_waiting;
    size_t d_waiting_bytes = 0;
    std::atomic<size_t> d_count = 0;
    size_t d_offset = 0; //!< into the first waiting PDU
    std::atomic<uint64_t> d_malformed = 0, d_pushed_out = 0;
    backlog_watch d_backlog;
};

} // namespace

pdu_to_stream::sptr pdu_to_stream::make(const std::string& length_tag,
                                        size_t max_backlog_bytes)
{
    return gnuradio::make_block_sptr<pdu_to_stream_impl>(length_tag, max_backlog_bytes);
}

} // namespace gr::streamcode
