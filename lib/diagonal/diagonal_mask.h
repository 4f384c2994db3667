#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

namespace gr::streamcode {

/*!
 * One bit for each of the up to 256 coordinates of a diagonal.
 *
 * A caller that knows all but the first few words to be zero may say so, as Words.
 */
struct diagonal_mask {
    static constexpr int most_words = 4;
    std::array<uint64_t, most_words> words{};

    template <int Words = most_words>
    bool test(unsigned coordinate) const
    {
        return words[coordinate / 64 % Words] & uint64_t{ 1 } << coordinate % 64;
    }
    void set(unsigned coordinate)
    {
        words[coordinate / 64] |= uint64_t{ 1 } << coordinate % 64;
    }

    //! Moves each bit down by \p count places.
    template <int Words = most_words>
    diagonal_mask without_first(unsigned count) const
    {
        const unsigned skipped = count / 64 % Words, shift = count % 64;
        const auto word = [&](unsigned i) { return i < Words ? words[i] : 0; };
        diagonal_mask rest;
        for (unsigned i = 0; i < Words; i++)
            rest.words[i] = word(skipped + i) >> shift | word(skipped + i + 1)
                                                             << 1 << (63 - shift);
        return rest;
    }

    diagonal_mask& operator|=(const diagonal_mask& other)
    {
        for (size_t i = 0; i < words.size(); i++)
            words[i] |= other.words[i];
        return *this;
    }

    template <int Words = most_words>
    bool equals(const diagonal_mask& other) const
    {
        uint64_t difference = 0;
        for (int i = 0; i < Words; i++)
            difference |= words[i] ^ other.words[i];
        return difference == 0;
    }

    //! The high bits are the well-mixed ones.
    uint64_t hash() const
    {
        return words[0] * 0x9E3779B97F4A7C15 + words[1] * 0xBF58476D1CE4E5B9 +
               words[2] * 0x94D049BB133111EB + words[3] * 0xD6E8FEB86659FD93;
    }
};

} // namespace gr::streamcode
