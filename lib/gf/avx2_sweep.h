#pragma once

// The walk over a region that the two 256-bit kernels share.

#include "gf/unmasked_sweep.h"

#include <immintrin.h>

namespace gr::streamcode::gf {
namespace {

//! __m256i, without the attribute that a template argument would lose.
typedef long long vector_256 __attribute__((vector_size(32)));

//! The first and the last 16 bytes of a region of 16 to 32.
struct both_halves {
    size_t last;

    vector_256 load(const uint8_t* from) const
    {
        return _mm256_loadu2_m128i(reinterpret_cast<const __m128i*>(from + last),
                                   reinterpret_cast<const __m128i*>(from));
    }

    void store(uint8_t* to, vector_256 v) const
    {
        _mm256_storeu2_m128i(
            reinterpret_cast<__m128i*>(to + last), reinterpret_cast<__m128i*>(to), v);
    }
};

template <class Arithmetic>
struct avx2_sweep {
    static constexpr size_t vector_bytes = 32;

    template <int Outputs, class Ports>
    [[gnu::always_inline]] static void
    run(const tile& t, const Ports& ports, size_t bytes)
    {
        if (bytes >= 32)
            sweep_long<Outputs, Arithmetic>(t, ports, bytes);
        else if (bytes >= 16)
            multiply_at<Outputs, Arithmetic>(
                t, ports, 0, lines_alike<both_halves>{ { bytes - 16 } });
        else
            sweep_short<Outputs, Arithmetic>(t, ports, bytes);
    }
};

} // namespace
} // namespace gr::streamcode::gf
