#pragma once

// A PDU on the air, behind GNU Radio's default access code. docs/formats.md has the
// layout.

#include "framing/inner_code.h"
#include "framing/whitening.h"

#include <optional>

namespace gr::streamcode::framing {

struct pdu_layout {
    bool whiten = true;
    bool bursts = false; //!< nothing is sent between frames, so each has more around it
    bool inner_code = false;
    std::optional<size_t> preamble_bytes{}, tail_bytes{};
};

class pdu_format
{
public:
    static constexpr size_t max_frame_bytes = 4095, length_bytes = 4;
    static constexpr uint64_t access_code = 0xACDDA4E2F28C20FC;

    //! What stands for the length under the inner code: its 12 bits, and a check of 20.
    static uint32_t checked_length(size_t bytes);

    explicit pdu_format(const pdu_layout& layout);

    bool has_bursts() const { return d_layout.bursts; }

    //! The bytes of air for each byte of a PDU.
    size_t expansion() const { return d_layout.inner_code ? 2 : 1; }

    //! Of a PDU of so many bytes, with all that goes around it.
    size_t air_bytes(size_t bytes) const
    {
        return d_preamble_bytes + sizeof access_code + field_bytes(length_bytes) +
               field_bytes(bytes) + d_tail_bytes;
    }

    //! Replaces \p air by the frame with all that goes around it.
    void write(const uint8_t* frame, size_t bytes, std::vector<uint8_t>& air) const;

    //! Doing it again undoes it.
    void whiten(uint8_t* frame, size_t bytes) const
    {
        if (d_layout.whiten)
            d_whitening.apply(frame, frame, bytes);
    }

    //! Idle air begins with this word, and has it again after so many bits.
    uint64_t idle_word() const;
    static constexpr size_t idle_period_bits = 8 * (max_frame_bytes + 1);

    uint8_t idle_byte(uint64_t position) const { return d_whitening[position]; }

private:
    size_t field_bytes(size_t bytes) const
    {
        return d_layout.inner_code ? coded_bytes(bytes) : bytes;
    }

    const pdu_layout d_layout;
    const size_t d_preamble_bytes, d_tail_bytes;
    const whitening d_whitening{ idle_period_bits / 8 };
};

} // namespace gr::streamcode::framing
