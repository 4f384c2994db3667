#pragma once

#include <cstdint>

namespace gr::streamcode {

//! Writes the low bytes of \p value, the most significant first.
template <int Bytes>
void put(uint8_t* to, uint64_t value)
{
    for (int i = 0; i < Bytes; i++)
        to[i] = value >> 8 * (Bytes - 1 - i);
}

template <int Bytes>
uint32_t get(const uint8_t* from)
{
    uint32_t value = 0;
    for (int i = 0; i < Bytes; i++)
        value = value << 8 | from[i];
    return value;
}

} // namespace gr::streamcode
