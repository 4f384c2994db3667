#include "codec/diagonal_decoder.h"

#include <algorithm>

namespace gr::streamcode {

diagonal_decoder::diagonal_decoder(const code& c, const gf::kernel& kernel)
    : d_k(c.k()), d_n(c.n()), d_lanes(c.lanes()), d_span(c.k() + c.tau()),
      d_recipes(c, kernel), d_slots(d_span), d_inputs(d_n * d_lanes),
      d_outputs(d_k * d_lanes)
{
    for (int coordinate = 0; coordinate < d_n; coordinate++) {
        d_coordinates.set(coordinate);
        if (coordinate >= d_k)
            d_parity_coordinates.set(coordinate);
    }
    reset();
}

void diagonal_decoder::reset()
{
    d_clock = -1;
    d_last_gap = -d_n;
    d_received = {};
    for (int64_t slot = oldest(); slot < 0; slot++) {
        d_slots[slot].stride = 0;
        d_slots[slot].recovered = {};
        word_of(slot) |= uint64_t{ 1 } << (slot & 63);
    }
}

void diagonal_decoder::advance_to(int64_t newest)
{
    if (newest > d_clock + 1 || !received(d_clock))
        d_last_gap = newest - 1;
    if (newest - d_clock > d_span) {
        d_received = {};
        d_clock = newest - d_span;
    }
    while (d_clock < newest) {
        slot_state& s = d_slots[++d_clock];
        s.stride = 0;
        s.known_symbols = 0;
        s.recovered = {};
        word_of(d_clock + 512) = 0;
    }
}

void diagonal_decoder::store(int64_t slot,
                             const uint8_t* block,
                             size_t bytes,
                             size_t piece_bytes,
                             const uint8_t* parity,
                             size_t parity_piece_bytes)
{
    slot_state& s = d_slots[slot];
    word_of(slot) |= uint64_t{ 1 } << (slot & 63);
    if (s.known_symbols < d_k) {
        const size_t padded = d_k * d_lanes * piece_bytes;
        copy_padded(s.block.at_least(padded), padded, block, bytes);
        s.stride = piece_bytes;
        s.known_symbols = d_k;
    }
    // Parity protects the n - 1 slots before it. If all of them arrived, nobody reads it.
    if (slot - d_last_gap < d_n) {
        const size_t parity_bytes = (d_n - d_k) * d_lanes * parity_piece_bytes;
        std::memcpy(s.parity.at_least(parity_bytes), parity, parity_bytes);
        s.parity_stride = parity_piece_bytes;
    }
}

bool diagonal_decoder::rebuild(int64_t slot)
{
    // Symbol 0 lies on the newest diagonal, so a block that must wait is found out first.
    for (int& symbol = d_slots[slot].known_symbols; symbol < d_k; symbol++) {
        const diagonal_mask& recovered = d_slots[slot - symbol].recovered;
        if (recovered.test(symbol))
            continue;
        solve(slot - symbol);
        if (!recovered.test(symbol))
            return false;
    }
    return true;
}

void diagonal_decoder::solve(int64_t diagonal)
{
    diagonal_mask& recovered = d_slots[diagonal].recovered;
    diagonal_mask known = recovered;
    uint64_t any_parity = 0;
    const int shift = diagonal & 63;
    for (int i = 0; 64 * i < d_n; i++) {
        const uint64_t low = word_of(diagonal + 64 * i),
                       high = word_of(diagonal + 64 * i + 64);
        known.words[i] |=
            (low >> shift | high << 1 << (63 - shift)) & d_coordinates.words[i];
        any_parity |= known.words[i] & d_parity_coordinates.words[i];
    }
    if (!any_parity)
        return;
    if (const recipe& r = d_recipes.find(known); r.output_count > 0) {
        apply(r, diagonal);
        recovered |= r.determined;
    }
}

// Every parity piece of a diagonal is at least as wide as each of its message pieces, so
// the narrowest parity piece holds all that is not padding. For the same reason the first
// symbol recovered of a block gives a stride that is enough for the others.
void diagonal_decoder::apply(const recipe& r, int64_t diagonal)
{
    size_t width = SIZE_MAX;
    for (int i = r.input_count - 1; i >= 0 && r.inputs[i] >= d_k; i--)
        width = std::min(width, d_slots[diagonal + r.inputs[i]].parity_stride);
    uint8_t* spare = d_padded.at_least(d_n * d_lanes * width);

    for (int i = 0; i < r.input_count; i++) {
        const int symbol = r.inputs[i];
        const slot_state& s = d_slots[diagonal + symbol];
        for (int lane = 0; lane < d_lanes; lane++) {
            const uint8_t*& input = d_inputs[i * d_lanes + lane];
            if (symbol >= d_k) {
                input =
                    s.parity.data() + ((symbol - d_k) * d_lanes + lane) * s.parity_stride;
                continue;
            }
            input = s.block.data() + (symbol * d_lanes + lane) * s.stride;
            if (s.stride < width) {
                copy_padded(spare, width, input, s.stride);
                input = spare;
                spare += width;
            }
        }
    }

    bool all_in_place = true;
    for (int i = 0; i < r.output_count; i++) {
        slot_state& s = d_slots[diagonal + r.outputs[i]];
        if (s.stride == 0) {
            s.stride = width;
            s.block.at_least(d_k * d_lanes * width);
        }
        all_in_place &= s.stride == width;
        for (int lane = 0; lane < d_lanes; lane++, spare += width)
            d_outputs[i * d_lanes + lane] =
                s.stride == width
                    ? s.block.data() + (r.outputs[i] * d_lanes + lane) * width
                    : spare;
    }

    r.matrix.multiply(d_inputs.data(), d_outputs.data(), width);

    for (int i = 0; !all_in_place && i < r.output_count; i++) {
        const slot_state& s = d_slots[diagonal + r.outputs[i]];
        for (int lane = 0; s.stride != width && lane < d_lanes; lane++)
            copy_padded(s.block.data() + (r.outputs[i] * d_lanes + lane) * s.stride,
                        s.stride,
                        d_outputs[i * d_lanes + lane],
                        std::min(s.stride, width));
    }
}

} // namespace gr::streamcode
