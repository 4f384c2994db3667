// A product is one affine instruction, two products share a three-way XOR, and a tail is
// one masked vector, of half the width where that is enough.

#include "gf/substitute_loop.h"
#include "gf/sum_loop.h"
#include "gf/tile_loop.h"

#include <immintrin.h>

namespace gr::streamcode::gf {
namespace {

constexpr int xor_of_three = 0x96; // the truth table of x ^ y ^ z

long long bit_matrix(const uint8_t* table)
{
    long long bits;
    __builtin_memcpy(&bits, table, sizeof bits);
    return bits;
}

// Clang 14 gets wrong products when it folds the broadcast into the affine instruction.
// Passing the matrix through a register prevents the fold.
template <class Vector>
Vector in_register(Vector v)
{
    asm("" : "+v"(v));
    return v;
}

struct any_width {
    static constexpr size_t table_bytes = 8;
    static constexpr bool has_three_way_xor = true;
    static constexpr int store_bound_outputs = max_tile_outputs;

    template <class Vector>
    static Vector operand(Vector x)
    {
        return x;
    }
};

struct full_width : any_width {
    using vector = __m512i;

    static vector times(vector x, const uint8_t* table)
    {
        return _mm512_gf2p8affine_epi64_epi8(
            x, in_register(_mm512_set1_epi64(bit_matrix(table))), 0);
    }

    static vector add(vector x, vector y, vector z)
    {
        return _mm512_ternarylogic_epi64(x, y, z, xor_of_three);
    }
};

struct half_width : any_width {
    using vector = __m256i;

    static vector times(vector x, const uint8_t* table)
    {
        return _mm256_gf2p8affine_epi64_epi8(
            x, in_register(_mm256_set1_epi64x(bit_matrix(table))), 0);
    }

    static vector add(vector x, vector y, vector z)
    {
        return _mm256_ternarylogic_epi64(x, y, z, xor_of_three);
    }
};

// A delay line is padded with zeros to whole vectors, so it needs no mask.

struct whole {
    __m512i load(const uint8_t* from) const { return _mm512_loadu_si512(from); }
    void store(uint8_t* to, __m512i v) const { _mm512_storeu_si512(to, v); }
    __m512i load_line(const uint8_t* line) const { return _mm512_loadu_si512(line); }
    void replace_line(uint8_t* line, __m512i, __m512i v) const
    {
        _mm512_storeu_si512(line, v);
    }
};

struct long_tail : whole {
    __mmask64 mask;
    __m512i load(const uint8_t* from) const
    {
        return _mm512_maskz_loadu_epi8(mask, from);
    }
    void store(uint8_t* to, __m512i v) const { _mm512_mask_storeu_epi8(to, mask, v); }
};

struct short_tail {
    __mmask32 mask;
    __m256i load(const uint8_t* from) const
    {
        return _mm256_maskz_loadu_epi8(mask, from);
    }
    void store(uint8_t* to, __m256i v) const { _mm256_mask_storeu_epi8(to, mask, v); }
    __m256i load_line(const uint8_t* line) const { return _mm256_loadu_epi8(line); }
    void replace_line(uint8_t* line, __m256i, __m256i v) const
    {
        _mm256_storeu_epi8(line, v);
    }
};

struct sweep {
    static constexpr size_t vector_bytes = 32;

    template <int Outputs, class Ports>
    [[gnu::always_inline]] static void
    run(const tile& t, const Ports& ports, size_t bytes)
    {
        multiply_whole<Outputs, full_width, whole>(t, ports, bytes);
        const size_t rest = bytes % 64, at = bytes - rest;
        const uint64_t mask = (uint64_t{ 1 } << rest) - 1;
        if (rest > 32)
            multiply_at<Outputs, full_width>(t, ports, at, long_tail{ {}, mask });
        else if (rest > 0)
            multiply_at<Outputs, half_width>(t, ports, at, short_tail{ uint32_t(mask) });
    }
};

} // namespace

void multiply_gfni_avx512(const tile& t,
                          const uint8_t* const* in,
                          uint8_t* const* out,
                          size_t bytes)
{
    entry_points<sweep>::multiply(t, in, out, bytes);
}

void shift_gfni_avx512(const tiling& matrix, delay_lines& lines, size_t bytes)
{
    entry_points<sweep>::shift(matrix, lines, bytes);
}

void sum_gfni_avx512(const summand* terms, size_t count, uint8_t* out, size_t bytes)
{
    sum_loop<full_width>(terms, count, out, bytes);
}

void substitute_gfni_avx512(const tableau& t, size_t column, const uint8_t* pivot)
{
    substitute_loop<full_width>(t, column, pivot);
}

} // namespace gr::streamcode::gf
