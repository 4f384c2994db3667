// A product is two table look-ups by byte shuffle, one for each half of a byte.

#include "gf/avx2_sweep.h"
#include "gf/substitute_loop.h"
#include "gf/sum_loop.h"

namespace gr::streamcode::gf {
namespace {

struct arithmetic {
    using vector = vector_256;
    static constexpr size_t table_bytes = 32;
    static constexpr bool has_three_way_xor = false;

    struct nibbles {
        vector low, high;
    };

    static nibbles operand(vector x)
    {
        const vector mask = _mm256_set1_epi8(0x0F);
        return { x & mask, _mm256_srli_epi64(x, 4) & mask };
    }

    static vector look_up(const uint8_t* table, vector index)
    {
        const __m128i entries = _mm_loadu_si128(reinterpret_cast<const __m128i*>(table));
        return _mm256_shuffle_epi8(_mm256_broadcastsi128_si256(entries), index);
    }

    static vector times(nibbles x, const uint8_t* table)
    {
        return look_up(table, x.low) ^ look_up(table + 16, x.high);
    }
};

} // namespace

void prepare_avx2(tile& t) { prepare_by_shape<avx2_sweep<arithmetic>>(t); }

void turn_avx2(delay_lines& lines) { turn<32>(lines); }

void sum_avx2(const summand* terms, size_t count, uint8_t* out, size_t bytes)
{
    sum_loop<arithmetic>(terms, count, out, bytes);
}

void substitute_avx2(const tableau& t, size_t column, const uint8_t* pivot)
{
    substitute_loop<arithmetic>(t, column, pivot);
}

} // namespace gr::streamcode::gf
