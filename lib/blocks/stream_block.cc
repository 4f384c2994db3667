#include "blocks/stream_block.h"

#include <gnuradio/block_detail.h>
#include <gnuradio/buffer_reader.h>

#include <climits>

namespace gr::streamcode {

stream_block::stream_block(size_t out_bytes)
{
    set_tag_propagation_policy(TPP_DONT);
    set_output_multiple(out_bytes);
    set_max_noutput_items(INT_MAX); // a flowgraph's own limit may be less than a record
}

// This comes before the buffers are made. A user's limits must leave space for a record.
bool stream_block::check_topology(int, int)
{
    set_max_noutput_items(std::max(max_noutput_items(), output_multiple()));
    if (max_output_buffer(0) > 0)
        set_max_output_buffer(0, std::max(max_output_buffer(0), 2L * output_multiple()));
    return true;
}

bool stream_block::start()
{
    if (d_has_read)
        on_restart();
    return true;
}

void stream_block::forecast(int, gr_vector_int& required)
{
    // The scheduler also asks, a few times a second, while no input comes.
    if (d_stats_port)
        d_stats_port->publish_if_due();
    // Asking for input that will never come would end the block before its tail.
    required[0] = holds_output() || input_has_ended() ? 0 : 1;
}

bool stream_block::input_has_ended()
{
    const buffer_reader_sptr input = detail()->input(0);
    const gr::thread::scoped_lock lock(*input->mutex());
    return input->done() && input->items_available() == 0;
}

int stream_block::general_work(int noutput_items,
                               gr_vector_int& ninput_items,
                               gr_vector_const_void_star& input_items,
                               gr_vector_void_star& output_items)
{
    const auto* in = static_cast<const uint8_t*>(input_items[0]);
    auto* out = static_cast<uint8_t*>(output_items[0]);
    const bool ended = ninput_items[0] == 0 && input_has_ended();
    d_has_read |= ninput_items[0] > 0;

    int result = WORK_DONE; // after an error too, since the stream has lost its place
    guarded([&] {
        const size_t written = process(in, ninput_items[0], out, noutput_items, ended);
        if (written > 0 || !ended)
            result = written;
        if (d_stats_port && written > 0)
            d_stats_port->note_change();
        if (d_stats_port && result == WORK_DONE)
            d_stats_port->publish();
    });
    return result;
}

} // namespace gr::streamcode
