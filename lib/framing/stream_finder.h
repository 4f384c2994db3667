#pragma once

#include "framing/frame_finder.h"
#include "framing/frame_search.h"

namespace gr::streamcode::framing {

//! Finds the stream frames that pass their check in hard bits of either polarity.
class stream_finder final : public frame_finder
{
public:
    using bit = uint8_t;
    using format = stream_format;

    explicit stream_finder(const stream_format& frames);

    //! The bits at hand, one a byte. They must stay there until others are offered.
    void offer(const uint8_t* bits, size_t count) { d_bits = bits, d_left = count; }
    size_t left() const { return d_left; }

    uint64_t position() const override { return d_search.position(); }
    std::optional<sighting> find(uint64_t until,
                                 const std::optional<expectation>&) override;
    bool has_tail_at(uint64_t start) const override;

    //! The latest that was found, as its encoder wrote it.
    const std::vector<uint8_t>& frame() const { return d_frame; }

    //! The code of another sender, once one has been heard. Otherwise it is empty.
    const std::string& foreign_code() const { return d_foreign_code; }
    uint64_t foreign_frames() const { return d_foreign_frames; }

private:
    void note_foreign(uint32_t code_id);

    const stream_format& d_format;
    frame_search d_search;
    const uint8_t* d_bits = nullptr;
    size_t d_left = 0;
    std::vector<uint8_t> d_air, d_frame;
    uint64_t d_last_packet_end = 0; //!< of the latest frame whose packet is not all zeros

    struct {
        uint32_t code_id = 0, frames = 0;
        uint64_t next_end = 0;
    } d_suspect; //!< frames in a row that would pass with another code
    std::string d_foreign_code;
    uint64_t d_foreign_frames = 0;
};

} // namespace gr::streamcode::framing
