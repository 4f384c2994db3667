#include "blocks/record_block.h"

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>

#include <algorithm>

namespace gr::streamcode {

record_block::record_block(size_t in_bytes, size_t out_bytes)
    : d_in_bytes(in_bytes), d_out_bytes(out_bytes), d_staged(out_bytes)
{
    d_partial.reserve(in_bytes);
    set_tag_propagation_policy(TPP_DONT);
}

bool record_block::start()
{
    d_partial.clear();
    d_record_tags.clear();
    d_unsent = 0;
    if (d_has_read)
        on_restart();
    return true;
}

void record_block::mark(std::vector<tag_t>& tags, const pmt::pmt_t& key)
{
    tag_t& tag = tags.emplace_back();
    tag.offset = 0;
    tag.key = key;
    tag.value = pmt::PMT_T;
}

void record_block::forecast(int, gr_vector_int& required)
{
    // Asking for input that will never come would end the block before its tail.
    required[0] = d_unsent > 0 || input_has_ended() ? 0 : 1;
}

bool record_block::input_has_ended()
{
    const buffer_reader_sptr input = detail()->input(0);
    const gr::thread::scoped_lock lock(*input->mutex());
    return input->done() && input->items_available() == 0;
}

int record_block::general_work(int noutput_items,
                               gr_vector_int& ninput_items,
                               gr_vector_const_void_star& input_items,
                               gr_vector_void_star& output_items)
{
    const auto* in = static_cast<const uint8_t*>(input_items[0]);
    auto* out = static_cast<uint8_t*>(output_items[0]);
    int result = WORK_DONE; // after an error, since the stream has lost its place
    d_guard.run(*d_logger,
                [&] { result = convert_all(in, ninput_items[0], out, noutput_items); });
    return result;
}

int record_block::convert_all(const uint8_t* in,
                              size_t available,
                              uint8_t* out,
                              size_t room)
{
    d_has_read |= available > 0;
    const uint64_t first_in = nitems_read(0), first_out = nitems_written(0);
    const bool ended = available == 0 && input_has_ended();
    get_tags_in_range(d_incoming, 0, first_in, first_in + available);
    std::stable_sort(d_incoming.begin(), d_incoming.end(), tag_t::offset_compare);

    auto tag = d_incoming.begin();
    size_t read = 0, written = 0;
    while (true) {
        const size_t sent = std::min(d_unsent, room - written);
        std::copy_n(d_staged.end() - d_unsent, sent, out + written);
        d_unsent -= sent;
        written += sent;
        // Ending on a whole record keeps the reader aligned if a restart comes.
        if (written > 0 && room - written < d_out_bytes)
            break;

        const uint8_t* record = in + read;
        const uint64_t record_start = first_in + read - d_partial.size();
        const size_t taken = std::min(d_in_bytes - d_partial.size(), available - read);
        read += taken;
        for (; tag != d_incoming.end() && tag->offset < first_in + read; ++tag) {
            d_record_tags.push_back(*tag);
            d_record_tags.back().offset -= record_start;
        }
        if (taken < d_in_bytes) {
            d_partial.insert(d_partial.end(), record, record + taken);
            if (d_partial.size() < d_in_bytes &&
                !(ended && wants_padding(d_partial.size())))
                break;
            d_partial.resize(d_in_bytes);
            record = d_partial.data();
        }

        const bool fits = room - written >= d_out_bytes;
        if (convert(record, fits ? out + written : d_staged.data(), d_record_tags)) {
            for (tag_t& outgoing : d_record_tags) {
                outgoing.offset += first_out + written;
                add_item_tag(0, outgoing);
            }
            (fits ? written : d_unsent) += d_out_bytes;
        }
        d_partial.clear();
        d_record_tags.clear();
    }
    consume_each(read);
    return ended && written == 0 ? int{ WORK_DONE } : int(written);
}

} // namespace gr::streamcode
