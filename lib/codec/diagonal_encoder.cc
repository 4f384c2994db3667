#include "codec/diagonal_encoder.h"

#include <algorithm>
#include <utility>

namespace gr::streamcode {
namespace {

aligned_bytes restrided(const aligned_bytes& old, size_t pieces, size_t from, size_t to)
{
    aligned_bytes wider(pieces * to);
    for (size_t i = 0; from > 0 && i < pieces; i++)
        std::memcpy(wider.data() + i * to, old.data() + i * from, from);
    return wider;
}

//! For each row of a square ring, the pieces of the diagonal that starts in that row.
template <class Pointer>
void list_diagonals(
    std::vector<Pointer>& list, uint8_t* ring, int rows, int lanes, size_t stride)
{
    list.clear();
    for (int first = 0; first < rows; first++)
        for (int piece = 0; piece < rows * lanes; piece++)
            list.push_back(
                ring + ((first + piece / lanes) % rows * rows * lanes + piece) * stride);
}

} // namespace

diagonal_encoder::diagonal_encoder(const code& c,
                                   size_t min_piece_bytes,
                                   const gf::kernel& kernel)
    : d_k(c.k()), d_b(c.b()), d_lanes(c.lanes()),
      d_memory(gf::matrix::footprint(kernel, d_b * d_lanes, d_k * d_lanes)),
      d_matrix(kernel, c.wire_matrix().data(), d_b * d_lanes, d_k * d_lanes, d_memory),
      d_block_widths(d_k), d_parity_widths(d_b), d_recent(c.n() - 1, min_piece_bytes),
      d_width(min_piece_bytes)
{
    set_stride(min_piece_bytes);
}

void diagonal_encoder::encode(const uint8_t* block,
                              size_t bytes,
                              size_t piece_bytes,
                              uint8_t* parity)
{
    write_parity(parity);
    if (piece_bytes > d_stride)
        set_stride(piece_bytes);
    keep_block(block, bytes, piece_bytes);
    note_piece_size(piece_bytes);
    d_block_row = d_block_row + 1 == d_k ? 0 : d_block_row + 1;
    d_parity_row = d_parity_row + 1 == d_b ? 0 : d_parity_row + 1;
}

void diagonal_encoder::write_parity(uint8_t* parity)
{
    // The first symbol of the new diagonal goes straight into the frame.
    const int pieces = d_b * d_lanes;
    uint8_t** outputs = &d_outputs[d_parity_row * pieces];
    for (int lane = 0; lane < d_lanes; lane++)
        outputs[lane] = parity + lane * d_width;
    d_matrix.multiply(&d_inputs[d_block_row * d_k * d_lanes], outputs, d_width);
    d_parity_widths[d_parity_row] = d_width;

    // The other symbols come from earlier diagonals.
    const uint8_t* kept = d_parity.data() + d_parity_row * pieces * d_stride;
    if (d_width < d_stride)
        d_narrow_for = d_b;
    if (d_narrow_for == 0) {
        const size_t done = d_lanes * d_width;
        std::memcpy(parity + done, kept + done, pieces * d_width - done);
        return;
    }
    d_narrow_for--;
    for (int piece = d_lanes; piece < pieces; piece++) {
        const size_t computed =
            d_parity_widths[(d_parity_row + d_b - piece / d_lanes) % d_b];
        copy_padded(parity + piece * d_width,
                    d_width,
                    kept + piece * d_stride,
                    std::min(computed, d_width));
    }
}

void diagonal_encoder::keep_block(const uint8_t* block, size_t bytes, size_t piece_bytes)
{
    const size_t pieces = d_k * d_lanes;
    uint8_t* row = d_blocks.data() + d_block_row * pieces * d_stride;
    if (piece_bytes == d_stride) {
        copy_padded(row, pieces * d_stride, block, bytes);
    } else {
        const size_t dirty = std::max(d_block_widths[d_block_row], piece_bytes);
        for (size_t i = 0; i < pieces; i++) {
            const size_t start = std::min(i * piece_bytes, bytes);
            copy_padded(row + i * d_stride,
                        dirty,
                        block + start,
                        std::min(piece_bytes, bytes - start));
        }
    }
    d_block_widths[d_block_row] = piece_bytes;
}

void diagonal_encoder::note_piece_size(size_t piece_bytes)
{
    const size_t leaving = std::exchange(d_recent[d_oldest], piece_bytes);
    d_oldest = d_oldest + 1 == d_recent.size() ? 0 : d_oldest + 1;
    if (piece_bytes >= d_width)
        d_width = piece_bytes;
    else if (leaving == d_width)
        d_width = *std::max_element(d_recent.begin(), d_recent.end());
}

void diagonal_encoder::set_stride(size_t stride)
{
    d_blocks = restrided(d_blocks, d_k * d_k * d_lanes, d_stride, stride);
    d_parity = restrided(d_parity, d_b * d_b * d_lanes, d_stride, stride);
    d_stride = stride;
    d_narrow_for = d_b;
    list_diagonals(d_inputs, d_blocks.data(), d_k, d_lanes, stride);
    list_diagonals(d_outputs, d_parity.data(), d_b, d_lanes, stride);
}

} // namespace gr::streamcode
