#include "blocks/output_block.h"

#include "blocks/tags.h"

#include <algorithm>
#include <utility>

namespace gr::streamcode {

bool output_block::start()
{
    d_space = d_written = d_waiting_begin = d_waiting_end = 0;
    d_has_ended = false;
    return stream_block::start();
}

uint8_t* output_block::waiting_room(size_t bytes)
{
    d_waiting.resize(std::max(d_waiting.size(), d_waiting_end + bytes));
    return d_waiting.data() + d_waiting_end;
}

void output_block::add_tags(const std::vector<tag_t>& tags)
{
    const uint64_t first =
        nitems_written(0) + d_written + d_waiting_end - d_waiting_begin;
    for (const tag_t& tag : tags)
        add_item_tag(0, first + tag.offset, tag.key, tag.value, tag.srcid);
}

void output_block::write_erased(size_t bytes, std::vector<tag_t> tags)
{
    take_tag(tags, symbols().erased);
    add_tag(tags, symbols().erased);
    std::fill_n(room(bytes), bytes, 0);
    commit(bytes, tags);
}

void output_block::write_waiting()
{
    const size_t count = std::min(d_space - d_written, d_waiting_end - d_waiting_begin);
    std::copy_n(d_waiting.data() + d_waiting_begin, count, d_out + d_written);
    d_written += count;
    if ((d_waiting_begin += count) == d_waiting_end)
        d_waiting_begin = d_waiting_end = 0;
}

size_t output_block::process(
    const uint8_t* in, size_t available, uint8_t* out, size_t space, bool ended)
{
    d_out = out, d_space = space;
    write_waiting();
    consume_each(read(in, available));
    if (ended && !is_full() && !std::exchange(d_has_ended, true))
        on_end();
    write_waiting();
    d_space = 0;
    return std::exchange(d_written, 0);
}

} // namespace gr::streamcode
