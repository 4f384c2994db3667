#pragma once

// A stream frame on the air. docs/formats.md has the layout.

#include "framing/place.h"
#include "framing/whitening.h"
#include <gnuradio/streamcode/code.h>

#include <optional>

namespace gr::streamcode::framing {

//! What a preamble and a tail are made of.
constexpr uint8_t filler_byte = 0x33;

class stream_format
{
public:
    static constexpr size_t header_bytes = 4, check_bytes = 4;
    static constexpr uint32_t sync_word = 0xE4B; //!< the header's first 12 bits

    //! With no code, a frame is a bare packet. Throws if the size is out of range.
    stream_format(const std::optional<code>& c, size_t packet_bytes);

    uint32_t tau() const { return d_tau; }
    size_t frame_bytes() const { return d_frame_bytes; }
    size_t air_bytes() const { return header_bytes + d_frame_bytes + check_bytes; }

    //! The check is the CRC-32 XOR this, or in a closing frame XOR its complement.
    uint32_t code_id() const { return d_code_ids.front(); }
    bool accepts(uint32_t code_id) const;

    //! For people. Empty if no sender has this id.
    static std::string name_of(uint32_t code_id);

    void write(const place& p, const uint8_t* frame, uint8_t* air) const;

    //! Reads a frame that has passed its check. Empty if no sender would write it.
    std::optional<place> read(const uint8_t* air, bool is_closing, uint8_t* frame) const;

    bool has_packet_of_zeros(const uint8_t* frame) const;

private:
    const size_t d_packet_bytes, d_frame_bytes;
    const uint32_t d_tau;
    const std::vector<uint32_t> d_code_ids; //!< of all equal codes
    const whitening d_whitening;
};

} // namespace gr::streamcode::framing
