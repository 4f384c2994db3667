#pragma once

#include "wire/big_endian.h"

#include <algorithm>
#include <vector>

namespace gr::streamcode::framing {

//! The byte of eight bits that come one a byte. Each product gathers four of them.
inline uint8_t packed(const uint8_t* bits)
{
    constexpr uint32_t gather = 0x10204080;
    return get<4>(bits) * gather >> 28 << 4 | get<4>(bits + 4) * gather >> 28;
}

//! The latest hard or soft bits, side by side. A position counts the bits so far.
template <class Bit>
class recent_bits
{
public:
    //! It keeps at least \p kept bits from before each call of extend().
    explicit recent_bits(size_t kept) : d_kept(kept) {}

    //! Returns where to write so many more.
    Bit* extend(size_t count)
    {
        if (d_size > 4 * d_kept) {
            std::copy_n(at(d_end - d_kept), d_kept, d_bits.data());
            d_size = d_kept;
        }
        d_size += count;
        d_end += count;
        d_bits.resize(std::max(d_bits.size(), d_size));
        return d_bits.data() + d_size - count;
    }

    uint64_t end() const { return d_end; }
    const Bit* at(uint64_t position) const
    {
        return d_bits.data() + (d_size - (d_end - position));
    }

private:
    const size_t d_kept;
    std::vector<Bit> d_bits;
    size_t d_size = 0;
    uint64_t d_end = 0;
};

} // namespace gr::streamcode::framing
