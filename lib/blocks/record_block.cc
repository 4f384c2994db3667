#include "blocks/record_block.h"

#include <algorithm>

namespace gr::streamcode {

record_block::record_block(size_t in_bytes, size_t out_bytes)
    : output_block(out_bytes), d_in_bytes(in_bytes)
{
    d_partial.reserve(in_bytes);
    set_relative_rate(out_bytes, in_bytes);
}

bool record_block::start()
{
    d_partial.clear();
    d_record_tags.clear();
    return output_block::start();
}

size_t record_block::read(const uint8_t* in, size_t available)
{
    const uint64_t first = nitems_read(0);
    get_tags_in_range(d_incoming, 0, first, first + available);
    std::stable_sort(d_incoming.begin(), d_incoming.end(), tag_t::offset_compare);

    auto tag = d_incoming.begin();
    size_t done = 0;
    while (done < available && !is_full()) {
        const uint8_t* record = in + done;
        const uint64_t record_start = first + done - d_partial.size();
        const size_t taken = std::min(d_in_bytes - d_partial.size(), available - done);
        done += taken;
        for (; tag != d_incoming.end() && tag->offset < first + done; ++tag) {
            d_record_tags.push_back(*tag);
            d_record_tags.back().offset -= record_start;
        }
        if (taken < d_in_bytes)
            d_partial.insert(d_partial.end(), record, record + taken);
        if (taken == d_in_bytes || d_partial.size() == d_in_bytes)
            finish(d_partial.empty() ? record : d_partial.data());
    }
    return done;
}

void record_block::pad_the_last()
{
    if (d_partial.empty())
        return;
    d_partial.resize(d_in_bytes);
    finish(d_partial.data());
}

void record_block::finish(const uint8_t* record)
{
    convert(record, d_record_tags);
    d_partial.clear();
    d_record_tags.clear();
}

} // namespace gr::streamcode
