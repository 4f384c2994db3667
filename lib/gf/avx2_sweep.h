#pragma once

// The walk over a region that the two 256-bit kernels share.

#include "gf/several_vectors.h"
#include "gf/small_tile.h"
#include "gf/unmasked_sweep.h"

#include <immintrin.h>

namespace gr::streamcode::gf {
namespace {

//! __m256i, without the attribute that a template argument would lose.
typedef long long vector_256 __attribute__((vector_size(32)));

//! The first and the last 16 bytes of a region of 16 to 32.
struct both_halves {
    size_t last;

    //! Bytes that are only moved stay apart: joining them would compete with the
    //! products.
    struct halves {
        __m128i low, high;
        operator vector_256() const { return _mm256_set_m128i(high, low); }
    };

    halves load(const uint8_t* from) const
    {
        return { _mm_loadu_si128(reinterpret_cast<const __m128i*>(from)),
                 _mm_loadu_si128(reinterpret_cast<const __m128i*>(from + last)) };
    }

    void store(uint8_t* to, halves h) const
    {
        _mm_storeu_si128(reinterpret_cast<__m128i*>(to), h.low);
        _mm_storeu_si128(reinterpret_cast<__m128i*>(to + last), h.high);
    }

    void store(uint8_t* to, vector_256 v) const
    {
        store(to, halves{ _mm256_castsi256_si128(v), _mm256_extracti128_si256(v, 1) });
    }
};

//! Whole vectors side by side.
template <int Count>
struct whole_vectors {
    whole_vector<vector_256> one;

    auto load(const uint8_t* from) const
    {
        return make_vectors<Count>([&](int i) { return one.load(from + 32 * i); });
    }

    void store(uint8_t* to, const vectors<vector_256, Count>& v) const
    {
        for (int i = 0; i < Count; i++)
            one.store(to + 32 * i, v.each[i]);
    }
};

template <class Arithmetic>
struct avx2_sweep {
    static bool is_short(size_t bytes) { return bytes >= 16 && bytes <= 32; }

    template <int Outputs, class Tile, class Ports>
    static void run_short(const Tile& t, const Ports& ports, size_t bytes)
    {
        multiply_at<Outputs, Arithmetic>(
            t, ports, 0, lines_alike<both_halves>{ { bytes - 16 } });
    }

    template <int Outputs, class Ports>
    static void run(const tile& t, const Ports& ports, size_t bytes)
    {
        if constexpr (Outputs == max_tile_outputs && std::is_same_v<Ports, feeding_lines>)
            if (t.products == Outputs && t.ones == 0)
                return cover<Outputs>(small_tile<Outputs>{ t }, ports, bytes);
        cover<Outputs>(t, ports, bytes);
    }

    template <int Outputs, class Tile, class Ports>
    static void cover(const Tile& t, const Ports& ports, size_t bytes)
    {
        if (bytes < 16)
            return sweep_short<Outputs, Arithmetic>(t, ports, bytes);
        if (const size_t rest = bytes % 32; rest >= 16)
            multiply_at<Outputs, Arithmetic>(
                t, ports, bytes - rest, lines_alike<both_halves>{ { rest - 16 } });
        else if (rest > 0)
            multiply_at<Outputs, Arithmetic>(
                t, ports, bytes - 32, overlapping_tail<vector_256>(rest));
        cover_whole<Outputs, Outputs == 1 ? 4 : Outputs <= 4 ? 2 : 1>(t, ports, 0, bytes);
    }

    //! The whole vectors from \p at on: Count at a time, and then fewer.
    template <int Outputs, int Count, class Tile, class Ports>
    static void cover_whole(const Tile& t, const Ports& ports, size_t at, size_t bytes)
    {
        if constexpr (Count == 1) {
            sweep_whole<Outputs, Arithmetic>(t, ports, at, bytes);
        } else {
            for (; at + 32 * Count <= bytes; at += 32 * Count)
                multiply_at<Outputs, several<Arithmetic, Count>>(
                    t, ports, at, lines_alike<whole_vectors<Count>>{});
            cover_whole<Outputs, Count / 2>(t, ports, at, bytes);
        }
    }
};

} // namespace
} // namespace gr::streamcode::gf
