// A product is one affine instruction, two products share a three-way XOR, and a tail is
// one masked vector. A short region takes a vector of half the width.

#include "gf/several_vectors.h"
#include "gf/small_tile.h"
#include "gf/substitute_loop.h"
#include "gf/sum_loop.h"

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

    template <class Vector>
    static Vector operand(Vector x)
    {
        return x;
    }
};

struct full_width : any_width {
    //! __m512i, without the attribute that a template argument would lose.
    typedef long long vector __attribute__((vector_size(64)));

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

//! Whole vectors, and a last one under a mask.
template <int Count>
struct stretch {
    using side_by_side = vectors<full_width::vector, Count>;
    __mmask64 last = ~__mmask64{ 0 };

    __mmask64 mask(int i) const { return i == Count - 1 ? last : ~__mmask64{ 0 }; }

    side_by_side load(const uint8_t* from) const
    {
        return make_vectors<Count>([&](int i) -> full_width::vector {
            return _mm512_maskz_loadu_epi8(mask(i), from + 64 * i);
        });
    }

    void store(uint8_t* to, const side_by_side& v) const
    {
        for (int i = 0; i < Count; i++)
            _mm512_mask_storeu_epi8(to + 64 * i, mask(i), v.each[i]);
    }

    side_by_side load_line(const uint8_t* line) const { return stretch{}.load(line); }

    void replace_line(uint8_t* line, const side_by_side&, const side_by_side& v) const
    {
        for (int i = 0; i < Count; i++)
            _mm512_storeu_si512(line + 64 * i, v.each[i]);
    }
};

struct short_region {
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
    static bool is_short(size_t bytes) { return bytes <= 32; }

    template <int Outputs, class Tile, class Ports>
    static void run_short(const Tile& t, const Ports& ports, size_t bytes)
    {
        const uint32_t mask = (uint64_t{ 1 } << bytes) - 1;
        multiply_at<Outputs, half_width>(t, ports, 0, short_region{ mask });
    }

    //! The last pass, with as many vectors as are left, up to Count.
    template <int Outputs, int Count, class Ports>
    static void finish(const tile& t, const Ports& ports, size_t at, size_t bytes)
    {
        if (bytes - at > 64 * (Count - 1))
            multiply_at<Outputs, several<full_width, Count>>(
                t, ports, at, stretch<Count>{ ~uint64_t{ 0 } >> -bytes % 64 });
        else if constexpr (Count > 1)
            finish<Outputs, Count - 1>(t, ports, at, bytes);
    }

    template <int Outputs, class Ports>
    static void run(const tile& t, const Ports& ports, size_t bytes)
    {
        if (is_short(bytes))
            return run_short<Outputs>(t, ports, bytes);
        constexpr int count = Outputs <= 4 ? 4 : 2;
        size_t at = 0;
        for (; at + 64 * count < bytes; at += 64 * count)
            multiply_at<Outputs, several<full_width, count>>(
                t, ports, at, stretch<count>{});
        finish<Outputs, count>(t, ports, at, bytes);
    }
};

} // namespace

void prepare_gfni_avx512(tile& t) { prepare_by_shape<sweep>(t); }

void turn_gfni_avx512(delay_lines& lines) { turn<32>(lines); }

void sum_gfni_avx512(const summand* terms, size_t count, uint8_t* out, size_t bytes)
{
    sum_loop<full_width>(terms, count, out, bytes);
}

void substitute_gfni_avx512(const tableau& t, size_t column, const uint8_t* pivot)
{
    substitute_loop<full_width>(t, column, pivot);
}

} // namespace gr::streamcode::gf
