#pragma once

#include "framing/recent_bits.h"

#include <array>

namespace gr::streamcode::framing {

//! Finds a word of 64 bits, upright or inverted, at eight positions in each step.
class word_search
{
public:
    word_search(uint64_t word, unsigned most_wrong) : d_most_wrong(most_wrong)
    {
        for (int age = 0; age < 72; age++) {
            uint64_t wrong_if[2] = {}; // the bit of that age is 0, or 1
            for (int back = std::max(0, age - 63); back <= std::min(7, age); back++)
                wrong_if[~word >> (age - back) & 1] += uint64_t(1) << 8 * back;
            auto& wrong = d_wrong[age / 8];
            for (unsigned bit = 1 << age % 8, lower = 0; lower < bit; lower++) {
                wrong[bit | lower] = wrong[lower] + wrong_if[1];
                wrong[lower] += wrong_if[0];
            }
        }
    }

    /*!
     * Calls found(end, wrong bits, is inverted) for each word that ends since the last
     * call. One that ends in the latest 7 bits may be left to the next.
     */
    template <class Found>
    void search(const recent_bits<uint8_t>& bits, Found found)
    {
        constexpr uint64_t ones = 0x0101010101010101;
        const uint64_t most_wrong = d_most_wrong;
        uint64_t latest = d_latest, end = d_searched + 8;
        for (const uint8_t* next = bits.at(d_searched); end <= bits.end();
             end += 8, next += 8) {
            uint64_t wrong = d_wrong[8][latest >> 56];
            latest = latest << 8 | packed(next);
            for (size_t i = 0; i < 8; i++)
                wrong += d_wrong[i][uint8_t(latest >> 8 * i)];
            const uint64_t few = ~(wrong + (127 - most_wrong) * ones),
                           many = wrong + (64 + most_wrong) * ones,
                           matches = (few | many) & 128 * ones;
            for (int back = 7; matches && back >= 0; back--)
                if (const uint8_t count = wrong >> 8 * back; matches >> 8 * back & 128)
                    found(end - back, count > 32 ? 64 - count : count, count > 32);
        }
        d_latest = latest;
        d_searched = end - 8;
    }

    void skip_to(uint64_t position) { d_searched = position; }

private:
    //! For each of the last nine bytes and its value: byte k of the entry counts its bits
    //! that differ from a word which ended k bits ago.
    std::array<std::array<uint64_t, 256>, 9> d_wrong{};
    const unsigned d_most_wrong;
    uint64_t d_searched = 0, d_latest = 0; //!< a position, and the 64 bits before it
};

} // namespace gr::streamcode::framing
