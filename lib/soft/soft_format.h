#pragma once

// A soft frame on the air. docs/formats.md has the layout.

#include "framing/place.h"
#include "framing/whitening.h"
#include <gnuradio/streamcode/code.h>

#include <array>
#include <optional>

namespace gr::streamcode::soft {

using framing::place;

class soft_format
{
public:
    static constexpr uint32_t sync_word = 0x1ACFFC1D; //!< that of CCSDS 131.0-B
    static constexpr size_t header_bytes = 8, check_bytes = 4, packet_check_bytes = 5;

    //! Throws if the size is out of range.
    soft_format(const code& c, size_t packet_bytes);

    uint32_t tau() const { return d_tau; }
    size_t packet_bytes() const { return d_packet_bytes; }

    //! What the code protects: a packet and its own check.
    size_t block_bytes() const { return d_packet_bytes + packet_check_bytes; }
    size_t frame_bytes() const { return d_frame_bytes; }
    size_t air_bytes() const { return header_bytes + d_frame_bytes + check_bytes; }

    //! Writes the check behind the packet that is in the block.
    void seal(uint32_t counter, uint8_t* block) const;
    bool is_sealed(uint32_t counter, const uint8_t* block) const;

    //! The header's second half. Any two differ in about half of their bits.
    uint32_t word_of(const place& p) const;
    std::optional<place> place_of(uint32_t word) const;

    void write(const place& p, const uint8_t* frame, uint8_t* air) const;
    bool passes(const uint8_t* air) const;

    //! Takes the frame out of its header, whitening and check.
    void read(const uint8_t* air, uint8_t* frame) const;

private:
    std::array<uint8_t, packet_check_bytes> check_of(uint32_t counter,
                                                     const uint8_t* packet) const;

    const size_t d_packet_bytes, d_frame_bytes;
    const uint32_t d_tau;
    const uint32_t d_salt; //!< differs for another code or size
    const framing::whitening d_whitening;
};

} // namespace gr::streamcode::soft
