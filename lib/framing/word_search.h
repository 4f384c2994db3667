#pragma once

#include "framing/bit_history.h"

#include <array>

namespace gr::streamcode::framing {

//! Finds a word of 64 bits, upright or inverted, at eight positions in each step.
class word_search
{
public:
    word_search(uint64_t word, unsigned most_wrong) : d_most_wrong(most_wrong)
    {
        for (int back = 0; back < 8; back++)
            for (int bit = 0; bit < 64; bit++)
                for (unsigned byte = 0; byte < 256; byte++) {
                    const uint64_t differs = (word >> bit ^ byte >> (bit + back) % 8) & 1;
                    d_wrong[(bit + back) / 8][byte] += differs << 8 * back;
                }
    }

    /*!
     * Calls found(end, wrong bits, is inverted) for each word that ends since the last
     * call. One that ends in the latest 7 bits may be left to the next.
     */
    template <class Found>
    void search(const bit_history::cursor& bits, Found found)
    {
        constexpr uint64_t ones = 0x0101010101010101;
        const uint64_t most_wrong = d_most_wrong;
        for (uint64_t end = d_searched + 8; end <= bits.position; end += 8) {
            uint64_t wrong = 0;
            for (size_t i = 0; i < d_wrong.size(); i++)
                wrong += d_wrong[i][bits.byte_ending_at(end - 8 * i)];
            const uint64_t few = ~(wrong + (127 - most_wrong) * ones),
                           many = wrong + (64 + most_wrong) * ones,
                           matches = (few | many) & 128 * ones;
            for (int back = 7; matches && back >= 0; back--)
                if (const uint8_t count = wrong >> 8 * back; matches >> 8 * back & 128)
                    found(end - back, count > 32 ? 64 - count : count, count > 32);
        }
        skip(bits);
    }

    void skip(const bit_history::cursor& bits) { d_searched = bits.position / 8 * 8; }

private:
    //! For each of the last nine bytes and its value: byte k of the entry counts its bits
    //! that differ from a word which ended k bits ago.
    std::array<std::array<uint64_t, 256>, 9> d_wrong{};
    const unsigned d_most_wrong;
    uint64_t d_searched = 0;
};

} // namespace gr::streamcode::framing
