#pragma once

#include <gnuradio/streamcode/code.h>

#include <memory>
#include <optional>

namespace gr::streamcode {

struct encoder_options {
    bool checksum = true; //!< end each frame with a CRC-32
    size_t mtu = 0; //!< refuse payloads that would make larger frames; 0 for no limit

    //! For reproducible frames only. Two runs with one session number look like one run.
    std::optional<uint32_t> session;
    uint32_t first_slot = 0;
};

//! Turns each packet into one frame, which carries it and parity for earlier packets.
class encoder
{
public:
    explicit encoder(const code& c, const encoder_options& options = {});
    encoder(encoder&&) noexcept;
    encoder& operator=(encoder&&) noexcept;
    ~encoder();

    //! The largest payload that encode() takes.
    size_t max_payload() const;

    //! The exact size of the next frame if it carries that many bytes; 0 for a filler.
    size_t next_frame_size(size_t payload_bytes) const;

    /*!
     * Writes next_frame_size(bytes) bytes to \p frame and returns that number.
     *
     * Throws std::length_error, and changes nothing, if \p bytes exceeds max_payload().
     */
    size_t encode(const uint8_t* payload, size_t bytes, uint8_t* frame);

    //! How many fillers the last packet still needs for its full protection: 0 to tau.
    int fillers_due() const;

    //! Writes a frame of next_frame_size(0) bytes that carries parity and no packet.
    size_t encode_filler(uint8_t* frame);

private:
    class impl;
    std::unique_ptr<impl> d_impl;
};

} // namespace gr::streamcode
