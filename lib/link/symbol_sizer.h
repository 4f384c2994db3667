#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

namespace gr::streamcode::link {

/*!
 * Finds the size of symbol that fits the recent data frames.
 *
 * A sum is as wide as its widest symbol, so a frame costs as much to repair as if all its
 * symbols were that wide. Small symbols waste less of that, but take more products. The
 * sizer takes the largest size that wastes little more than the best.
 */
class symbol_sizer
{
public:
    //! Notes a data frame that stands for \p bytes of a block. No piece may pass \p
    //! limit.
    void note(size_t bytes, size_t limit, size_t window);

    size_t piece_bytes() const { return d_piece_bytes; }

    //! The size of the frame that a byte, picked at random, travels in.
    size_t typical_frame_bytes() const { return d_typical_bytes; }

private:
    void choose();
    uint64_t cost_of(uint32_t piece_bytes) const;

    std::array<uint32_t, 128> d_sizes{}; //!< a ring
    size_t d_count = 0, d_limit = 0, d_window = 0;
    size_t d_piece_bytes = 0, d_typical_bytes = 0;
    size_t d_fresh_frames = 0, d_fresh_bytes = 0, d_judged_bytes = 0;
};

} // namespace gr::streamcode::link
