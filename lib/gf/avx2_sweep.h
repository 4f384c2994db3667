#pragma once

// The walk over a region that the two 256-bit kernels share.

#include "gf/unmasked_sweep.h"

#include <immintrin.h>

namespace gr::streamcode::gf {
namespace {

template <int Outputs, class Arithmetic>
struct avx2_sweep {
    //! The first and the last 16 bytes of a region of 16 to 32.
    struct both_halves {
        size_t last;

        __m256i load(const uint8_t* from) const
        {
            return _mm256_loadu2_m128i(reinterpret_cast<const __m128i*>(from + last),
                                       reinterpret_cast<const __m128i*>(from));
        }

        void store(uint8_t* to, __m256i v) const
        {
            _mm256_storeu2_m128i(
                reinterpret_cast<__m128i*>(to + last), reinterpret_cast<__m128i*>(to), v);
        }
    };

    static void
    run(const tile& t, const uint8_t* const* in, uint8_t* const* out, size_t bytes)
    {
        if (bytes >= 32)
            sweep_long<Outputs, Arithmetic>(t, in, out, bytes);
        else if (bytes >= 16)
            multiply_at<Outputs, Arithmetic>(t, in, out, 0, both_halves{ bytes - 16 });
        else
            sweep_short<Outputs, Arithmetic>(t, in, out, bytes);
    }
};

} // namespace
} // namespace gr::streamcode::gf
