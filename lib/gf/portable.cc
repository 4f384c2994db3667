// Plain C++ for any CPU, and the standard that the vector kernels are tested against.

#include "gf/gf256.h"
#include "gf/tile.h"

#include <algorithm>
#include <cstring>

namespace gr::streamcode::gf {

void multiply_portable(const tile& t,
                       const uint8_t* const* in,
                       uint8_t* const* out,
                       size_t bytes)
{
    constexpr size_t stretch = 256;
    for (size_t at = 0; at < bytes; at += stretch) {
        const size_t count = std::min(stretch, bytes - at);
        uint8_t sums[max_tile_outputs][stretch] = {};
        for (int r = 0; r < t.outputs; r++) {
            for (int c = 0; c < t.ones + t.products; c++) {
                const uint8_t* x = in[t.columns[c]] + at;
                const uint8_t factor =
                    c < t.ones ? 1 : t.tables[(c - t.ones) * t.outputs + r];
                if (factor == 1) {
                    for (size_t i = 0; i < count; i++)
                        sums[r][i] ^= x[i];
                } else if (factor != 0) {
                    const auto& times = multiples(factor);
                    for (size_t i = 0; i < count; i++)
                        sums[r][i] ^= times[x[i]];
                }
            }
        }
        for (int r = 0; r < t.outputs; r++)
            std::memcpy(out[t.rows[r]] + at, sums[r], count);
    }
}

} // namespace gr::streamcode::gf
