#include "diagonal/headerless.h"

#include <stdexcept>

namespace gr::streamcode {

headerless_layout::headerless_layout(const code& c, size_t packet_bytes)
    : packet_bytes(packet_bytes),
      piece_bytes((packet_bytes + c.k() * c.lanes() - 1) / (c.k() * c.lanes())),
      frame_bytes(packet_bytes + c.b() * c.lanes() * piece_bytes)
{
    if (packet_bytes < 1 || packet_bytes > max_payload_bytes)
        throw std::invalid_argument("packet_bytes must be from 1 to " +
                                    std::to_string(max_payload_bytes) + ", not " +
                                    std::to_string(packet_bytes) + ".");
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

void headerless_decoder::restart(past before)
{
    // After so many erased slots, no diagonal reaches back to the zeros before slot 0.
    d_first_slot = before == past::zeros ? 0 : 2 * d_tau;
    d_diagonals.reset();
    if (d_first_slot > 0)
        d_diagonals.advance_to(d_first_slot - 1);
}

headerless_decoder::outcome headerless_decoder::decode(const uint8_t* frame,
                                                       uint8_t* packet)
{
    const size_t bytes = d_layout.packet_bytes, piece = d_layout.piece_bytes;
    const int64_t slot = d_diagonals.clock() + 1, due = slot - d_tau;
    d_diagonals.advance_to(slot);
    if (frame)
        d_diagonals.store(slot, frame, bytes, piece, frame + bytes, piece);
    if (due < d_first_slot)
        return outcome::nothing_due;
    if (!d_diagonals.recover(due)) {
        std::memset(packet, 0, bytes);
        return outcome::lost;
    }
    std::memcpy(packet, d_diagonals.block(due), bytes);
    return d_diagonals.received(due) ? outcome::received : outcome::recovered;
}

} // namespace gr::streamcode
