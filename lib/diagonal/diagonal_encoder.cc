#include "diagonal/diagonal_encoder.h"

#include <algorithm>

namespace gr::streamcode {

diagonal_encoder::diagonal_encoder(const code& c, const gf::kernel& kernel)
    : d_arena(gf::matrix::footprint(kernel, c.b() * c.lanes(), c.k() * c.lanes())),
      d_matrix(
          kernel, c.wire_matrix().data(), c.b() * c.lanes(), c.k() * c.lanes(), d_arena)
{
    d_lines.columns = c.k() * c.lanes();
    d_lines.count = c.n() * c.lanes();
    d_lines.undelayed = c.lanes();
    d_lines.stride = 1;
    uint32_t used = 0;
    for (int line = 0; line < c.n() * c.lanes(); line++) {
        d_lines.oldest[line] = d_lines.first[line] = used;
        d_lines.end[line] = used += std::max(1, std::abs(line / c.lanes() - c.k()));
    }
    d_memory = aligned_bytes(used);
    widen_lines(1);
}

//! A piece that would reach past an end of the bytes is moved to lie within them. So a
//! payload needs no padded copy, which the kernel would have to wait for.
void diagonal_encoder::set_cut(size_t prefix_bytes, size_t bytes, size_t width)
{
    d_cut = { prefix_bytes, bytes, width };
    for (size_t piece = 0; piece < d_lines.columns; piece++)
        d_lines.start[piece] =
            std::min(std::max(piece * width, prefix_bytes) - prefix_bytes, bytes - width);
}

//! Puts right the pieces that were moved, which have just entered their lines.
void diagonal_encoder::mend_ends(const block& b)
{
    const size_t width = b.piece_bytes, prefix = b.prefix_bytes;
    const auto newest = [&](size_t line) {
        const uint32_t oldest = d_lines.oldest[line];
        return d_lines.memory - d_lines.stride +
               (oldest == d_lines.first[line] ? d_lines.end[line] : oldest);
    };
    if (prefix > 0) {
        std::memcpy(newest(0), b.prefix, prefix);
        std::memcpy(newest(0) + prefix, b.payload, width - prefix);
    }
    const size_t last = d_lines.columns - 1, start = last * width - prefix;
    copy_padded(newest(last), width, b.payload + start, b.payload_bytes - start);
}

void diagonal_encoder::encode_padded(const block& b,
                                     size_t parity_piece_bytes,
                                     uint8_t* out)
{
    const size_t pieces = d_lines.columns,
                 width = std::max(parity_piece_bytes, b.piece_bytes);
    if (width > d_lines.stride)
        widen_lines(width);

    // Pieces that are as wide as the pass are one run of bytes.
    const size_t run = b.piece_bytes == width ? pieces : 1;
    uint8_t* padded = d_padded.data();
    std::copy_n(b.prefix, b.prefix_bytes, padded);
    for (size_t piece = 0, start = 0; piece < pieces; piece += run) {
        const size_t prefix = piece == 0 ? b.prefix_bytes : 0;
        const size_t bytes =
            std::min(run * b.piece_bytes - prefix, b.payload_bytes - start);
        copy_padded(padded + piece * width + prefix,
                    run * width - prefix,
                    b.payload + start,
                    bytes);
        start += bytes;
    }
    std::copy_n(b.payload, b.payload_bytes, out);

    // A block that is wider than those before it makes a pass that is wider than the
    // parity.
    uint8_t* parity = out + b.payload_bytes;
    uint8_t* made = width == parity_piece_bytes ? parity : d_wide_parity.data();
    shift({ 0, pieces * width, width }, padded, padded, made);
    for (size_t piece = 0; made != parity && piece < d_lines.count - pieces; piece++)
        std::memcpy(parity + piece * parity_piece_bytes,
                    made + piece * width,
                    parity_piece_bytes);
}

void diagonal_encoder::widen_lines(size_t bytes)
{
    const size_t stride = odd_cache_lines(bytes), old_stride = d_lines.stride;
    const size_t pieces = d_lines.end[d_lines.count - 1] / old_stride;
    // All memory comes first, so that the lines stay as they were if there is none.
    d_padded.at_least(d_lines.columns * stride);
    d_wide_parity.at_least((d_lines.count - d_lines.columns) * stride);
    aligned_bytes wider(pieces * stride);
    for (size_t i = 0; i < pieces; i++)
        std::memcpy(
            wider.data() + i * stride, d_memory.data() + i * old_stride, old_stride);
    for (uint32_t* offsets : { d_lines.oldest, d_lines.first, d_lines.end })
        for (size_t line = 0; line < d_lines.count; line++)
            offsets[line] = offsets[line] / old_stride * stride;

    d_memory = std::move(wider);
    d_lines.memory = d_memory.data();
    d_lines.stride = stride;
}

} // namespace gr::streamcode
