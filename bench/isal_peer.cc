#include "isal_peer.h"

#include "isal_library.h"

namespace gr::streamcode::bench {

isal_encoder::isal_encoder(const std::string& library,
                           const std::string& variant,
                           const code& c,
                           size_t packet_bytes,
                           int groups)
    : d_k(c.k()),
      d_b(c.b()),
      d_groups(groups),
      d_symbol(packet_bytes / d_k),
      d_stride(variant == "avx2" ? std::max<size_t>(32, d_symbol) : d_symbol),
      d_tables(32 * d_k * d_b),
      d_packets(d_k * packet_bytes + d_stride),
      d_parity(d_b * d_b * d_stride)
{
    const isal_library isal(library, variant);
    d_encode = isal.encode;

    const size_t columns = d_k / groups, rows = d_b / groups;
    for (size_t g = 0; g < d_groups; g++) {
        std::vector<uint8_t> block;
        for (size_t r = 0; r < rows; r++)
            for (size_t i = 0; i < columns; i++)
                block.push_back(c.wire_matrix()[(g * rows + r) * d_k + g * columns + i]);
        isal.init_tables(
            columns, rows, block.data(), d_tables.data() + 32 * g * columns * rows);
    }
    for (size_t row = 0; row < d_k; row++)
        for (size_t i = 0; i < d_k; i++)
            d_inputs.push_back(d_packets.data() + ((row + i) % d_k * d_k + i) * d_symbol);
    for (size_t row = 0; row < d_b; row++)
        for (size_t j = 0; j < d_b; j++)
            d_outputs.push_back(d_parity.data() + ((row + j) % d_b * d_b + j) * d_stride);
}

void isal_encoder::encode(const uint8_t* packet, uint8_t* frame)
{
    const size_t bytes = d_k * d_symbol;
    uint8_t **in = &d_inputs[d_packet_row * d_k], **out = &d_outputs[d_parity_row * d_b];
    std::memcpy(frame, packet, bytes);
    out[0] = frame + bytes;
    if (d_groups == 1) {
        d_encode(d_stride, d_k, d_b, d_tables.data(), in, out);
    } else {
        const uint32_t columns = uint32_t(d_k) / d_groups,
                       rows = uint32_t(d_b) / d_groups;
        for (size_t g = 0; g < d_groups; g++)
            d_encode(d_stride,
                     columns,
                     rows,
                     d_tables.data() + 32 * g * columns * rows,
                     in + g * columns,
                     out + g * rows);
    }

    const uint8_t* kept = d_parity.data() + d_parity_row * d_b * d_stride;
    if (d_stride == d_symbol) {
        std::memcpy(frame + bytes + d_symbol, kept + d_symbol, (d_b - 1) * d_symbol);
    } else {
        for (size_t j = 1; j < d_b; j++)
            std::memcpy(frame + bytes + j * d_symbol, kept + j * d_stride, d_symbol);
    }
    std::memcpy(d_packets.data() + d_packet_row * bytes, packet, bytes);
    d_packet_row = d_packet_row + 1 == d_k ? 0 : d_packet_row + 1;
    d_parity_row = d_parity_row + 1 == d_b ? 0 : d_parity_row + 1;
}

} // namespace gr::streamcode::bench
