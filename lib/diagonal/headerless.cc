#include "diagonal/headerless.h"

#include <algorithm>
#include <stdexcept>

namespace gr::streamcode {

void check_packet_bytes(size_t packet_bytes)
{
    if (packet_bytes < 1 || packet_bytes > max_payload_bytes)
        throw std::invalid_argument("packet_bytes must be from 1 to " +
                                    std::to_string(max_payload_bytes) + ", not " +
                                    std::to_string(packet_bytes) + ".");
}

headerless_layout::headerless_layout(const code& c, size_t packet_bytes)
    : packet_bytes(packet_bytes),
      piece_bytes((packet_bytes + c.k() * c.lanes() - 1) / (c.k() * c.lanes())),
      frame_bytes(packet_bytes + c.b() * c.lanes() * piece_bytes)
{
}

headerless_encoder::headerless_encoder(const code& c,
                                       size_t packet_bytes,
                                       const gf::kernel& kernel)
    : d_layout(c, packet_bytes), d_diagonals(c, kernel)
{
}

void headerless_encoder::encode(const uint8_t* packet, uint8_t* frame)
{
    const size_t piece = d_layout.piece_bytes;
    d_diagonals.encode(
        { nullptr, 0, packet, d_layout.packet_bytes, piece }, piece, frame);
}

headerless_decoder::headerless_decoder(const code& c,
                                       size_t packet_bytes,
                                       const gf::kernel& kernel)
    : d_layout(c, packet_bytes),
      d_tau(c.tau()),
      d_recipes(c, kernel),
      d_diagonals(c, d_recipes)
{
}

// Flattened, since on small packets its calls would be a notable part of its work.
[[gnu::flatten]] outcome headerless_decoder::decode(const uint8_t* frame, uint8_t* packet)
{
    const int64_t slot = d_diagonals.clock() + 1;
    if (frame)
        store(slot, frame);
    else
        d_diagonals.advance_to(slot);
    return slot < d_tau ? outcome::nothing_due : take(slot - d_tau, packet);
}

void headerless_decoder::begin(int64_t age)
{
    d_diagonals.reset();
    if (age > 0)
        d_diagonals.advance_to(age - 1);
}

void headerless_decoder::store(int64_t slot, const uint8_t* frame)
{
    const size_t bytes = d_layout.packet_bytes, piece = d_layout.piece_bytes;
    d_diagonals.advance_to(slot);
    d_diagonals.store(slot, frame, bytes, piece, frame + bytes, piece);
}

outcome headerless_decoder::take(int64_t slot, uint8_t* packet)
{
    const bool is_kept = uint64_t(d_diagonals.clock() - slot) <= uint64_t(d_tau);
    if (!is_kept || !d_diagonals.recover(slot)) {
        std::memset(packet, 0, d_layout.packet_bytes);
        return outcome::lost;
    }
    std::memcpy(packet, d_diagonals.block(slot), d_layout.packet_bytes);
    return d_diagonals.received(slot) ? outcome::received : outcome::recovered;
}

} // namespace gr::streamcode
