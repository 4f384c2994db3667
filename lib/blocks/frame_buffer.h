#pragma once

#include <gnuradio/block.h>

namespace gr::streamcode {

/*!
 * The size of a buffer that carries frames: twice GNU Radio's default. At rate 1/2 it
 * then holds as many packets as the others, and its threads wake no more often than
 * theirs.
 */
constexpr long frame_buffer_bytes = 128 << 10;

/*!
 * Call this from start(). GNU Radio records the size that it gave as the block's maximum,
 * and gives a block that has a maximum no more than the default at the next start.
 */
inline void keep_frame_buffer(gr::block& block)
{
    if (block.max_output_buffer(0) >= frame_buffer_bytes)
        block.set_max_output_buffer(0, -1);
}

} // namespace gr::streamcode
