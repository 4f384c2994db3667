#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

namespace gr::streamcode {

//! One bit for each of the up to 256 coordinates of a diagonal.
struct diagonal_mask {
    std::array<uint64_t, 4> words{};

    bool test(int coordinate) const
    {
        return words[coordinate / 64] >> coordinate % 64 & 1;
    }
    void set(int coordinate)
    {
        words[coordinate / 64] |= uint64_t{ 1 } << coordinate % 64;
    }

    diagonal_mask& operator|=(const diagonal_mask& other)
    {
        for (size_t i = 0; i < words.size(); i++)
            words[i] |= other.words[i];
        return *this;
    }

    bool operator==(const diagonal_mask& other) const
    {
        uint64_t difference = 0;
        for (size_t i = 0; i < words.size(); i++)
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
