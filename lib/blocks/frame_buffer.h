#pragma once

namespace gr::streamcode {

/*!
 * The size of a buffer that carries frames: twice GNU Radio's default. At rate 1/2 it
 * then holds as many packets as the others, and its threads wake no more often than
 * theirs.
 */
constexpr long frame_buffer_bytes = 128 << 10;

} // namespace gr::streamcode
