#include "diagonal/frame_store.h"

#include <algorithm>

namespace gr::streamcode {

frame_store::frame_store(const code& c, int span)
    : d_lanes(c.lanes()),
      d_message_pieces(c.k() * d_lanes),
      d_pieces(c.n() * d_lanes),
      d_diagonals(span * d_pieces),
      d_widths(span)
{
    set_stride(1);
}

void frame_store::spread(
    uint8_t* to, size_t count, const uint8_t* from, size_t bytes, size_t piece_bytes)
{
    std::memset(to, 0, count * d_stride);
    for (size_t start = 0; start < bytes; start += piece_bytes, to += d_stride)
        std::memcpy(to, from + start, std::min(piece_bytes, bytes - start));
}

// A recovered piece is no wider than the parity that it came from, which is newer. So the
// widths of the frames cover all that is still needed.
void frame_store::consider_narrowing()
{
    constexpr size_t laps_between_looks = 32;
    if (++d_narrow_frames < laps_between_looks * d_widths.size())
        return;
    d_narrow_frames = 0;
    size_t widest = 0;
    for (size_t place = 0; place < d_widths.size(); place++)
        widest = std::max(widest, d_widths[place]);
    if (2 * widest <= d_stride)
        set_stride(widest);
}

void frame_store::set_stride(size_t stride)
{
    const size_t slots = d_diagonals.size() / d_pieces,
                 slot_bytes = odd_cache_lines(d_pieces * stride);
    aligned_bytes memory(slots * slot_bytes);
    for (size_t slot = 0; d_stride > 0 && slot < slots; slot++)
        for (size_t piece = 0; piece < d_pieces; piece++)
            std::memcpy(memory.data() + slot * slot_bytes + piece * stride,
                        d_diagonals[slot * d_pieces] + piece * d_stride,
                        std::min(stride, d_stride));
    d_memory = std::move(memory);
    d_stride = stride;

    for (size_t first = 0; first < slots; first++)
        for (size_t piece = 0; piece < d_pieces; piece++)
            d_diagonals[first * d_pieces + piece] =
                d_memory.data() + (first + piece / d_lanes) % slots * slot_bytes +
                piece * stride;
}

} // namespace gr::streamcode
