#pragma once

// The paper's model exactly: packets of one size, frames with no header, and a receiver
// that is told which frames were erased.

#include "diagonal/diagonal_decoder.h"
#include "diagonal/diagonal_encoder.h"

namespace gr::streamcode {

//! Throws std::invalid_argument unless a packet has 1 to max_payload_bytes bytes.
void check_packet_bytes(size_t packet_bytes);

//! A frame is the packet, and then b x lanes pieces of parity.
struct headerless_layout {
    size_t packet_bytes, piece_bytes, frame_bytes;

    headerless_layout(const code& c, size_t packet_bytes);
};

class headerless_encoder
{
public:
    headerless_encoder(const code& c,
                       size_t packet_bytes,
                       const gf::kernel& kernel = gf::active_kernel());

    void encode(const uint8_t* packet, uint8_t* frame);

private:
    const headerless_layout d_layout;
    diagonal_encoder d_diagonals;
};

//! How a decoder came by a packet. Only the soft decoder corrects any.
enum class outcome { nothing_due, received, recovered, corrected, lost };

class headerless_decoder
{
public:
    headerless_decoder(const code& c,
                       size_t packet_bytes,
                       const gf::kernel& kernel = gf::active_kernel());
    headerless_decoder(const headerless_decoder&) = delete;

    /*!
     * Takes the next frame, or nullptr if it was erased, and writes the packet of tau
     * slots before: zeros if that is lost, and nothing in the first tau calls.
     */
    outcome decode(const uint8_t* frame, uint8_t* packet);

    // A caller that keeps count of the slots itself uses these instead.

    //! Forgets all frames. The first \p age slots are erased.
    void begin(int64_t age);

    //! The slots between the last one that was stored and this one are erased.
    void store(int64_t slot, const uint8_t* frame);

    //! Writes a packet, or zeros. Only those of the last tau + 1 slots can be known.
    outcome take(int64_t slot, uint8_t* packet);

private:
    const headerless_layout d_layout;
    const int d_tau;
    recipe_cache d_recipes;
    diagonal_decoder d_diagonals;
};

} // namespace gr::streamcode
