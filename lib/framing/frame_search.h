#pragma once

#include "framing/bit_history.h"
#include "framing/stream_format.h"

#include <array>

namespace gr::streamcode::framing {

/*!
 * Tries a stream frame's check at every bit, at a cost that does not grow with the frame.
 *
 * A CRC is linear, so that of a sliding window follows from the byte that enters and the
 * byte that leaves. One runs for each of the eight bits at which a byte can begin.
 */
class frame_search
{
public:
    explicit frame_search(size_t air_bytes);

    //! A frame's worth of bits that begins with the sync word, or with its complement.
    struct match {
        uint32_t code_id; //!< with which it would pass its check
        bool is_inverted;
    };

    //! Takes up to \p count bits, one a byte, and stops after the first match.
    std::optional<match> advance(const uint8_t* bits, size_t count);

    uint64_t position() const { return d_history.position(); }

    //! The last two frames' worth.
    const bit_history& history() const { return d_history; }

private:
    using table = std::array<uint32_t, 256>;

    //! What each byte adds to a CRC, if so many bytes follow it.
    static table share_of_byte(size_t bytes_after);

    const size_t d_air_bytes, d_checked_bytes;
    const table d_entering, d_leaving;
    const uint32_t d_crc_of_zeros;
    const uint32_t d_inversion;       //!< what inverting all bits adds to the code id
    std::array<uint32_t, 8> d_sums{}; //!< of the shares of the bytes in each window
    bit_history d_history;
};

} // namespace gr::streamcode::framing
