#pragma once

#include "framing/frame_finder.h"
#include "framing/recent_bits.h"
#include "soft/soft_format.h"

namespace gr::streamcode::soft {

/*!
 * Finds soft frames in soft bits of either polarity, and keeps the latest bits.
 *
 * A frame that passes its check is certain. Any other is known by its header alone, which
 * must fit a place that is expected, or follow a header that was read shortly before.
 */
class soft_finder final : public framing::frame_finder
{
public:
    using bit = float;
    using format = soft_format;

    //! The bits of so many slots before the latest can still be read.
    static constexpr uint32_t slots_kept = 12;

    explicit soft_finder(const soft_format& frames);

    //! The bits at hand. They must stay there until others are offered.
    void offer(const float* bits, size_t count) { d_bits = bits, d_left = count; }
    size_t left() const { return d_left; }

    uint64_t position() const override { return d_position; }
    std::optional<framing::sighting>
    find(uint64_t until, const std::optional<framing::expectation>& expected) override;

    //! The latest that was certain, as its encoder wrote it.
    const uint8_t* frame() const { return d_frame.data(); }

    /*!
     * How well the header of the slot that ends there fits a place: 1 at best, and about
     * 0 in noise. It is negative if the bits are inverted.
     */
    float fit(uint64_t end, const place& p) const;

    //! The frame's hard bytes. The result is its soft bits, with one more on each side.
    const float* read(uint64_t end, bool is_inverted, uint8_t* frame);

private:
    struct half_header;

    uint64_t stored() const { return d_soft.end() - d_kept_bits; }
    uint64_t start_of(uint64_t end) const { return d_kept_bits + end - d_slot_bits; }
    void store(uint64_t until);
    void slice(uint64_t end, bool is_inverted, size_t bytes);
    std::optional<framing::sighting>
    examine(bool is_inverted, const std::optional<framing::expectation>& expected);
    std::optional<place> read_place(const half_header& word) const;

    const soft_format& d_format;
    const size_t d_slot_bits, d_kept_bits;
    const float* d_bits = nullptr;
    size_t d_left = 0;

    // Both begin with d_kept_bits zeros, so that the first slots have some before them.
    framing::recent_bits<float> d_soft;
    framing::recent_bits<uint8_t> d_hard;
    uint64_t d_position = 0;
    uint64_t d_searched = 0; //!< no other frame ends here or earlier

    std::optional<framing::sighting> d_candidate; //!< a header that none has confirmed
    std::vector<uint8_t> d_air, d_frame;
};

} // namespace gr::streamcode::soft
