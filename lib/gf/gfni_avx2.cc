// A product is one affine instruction: multiplying by a constant is linear over GF(2).

#include "gf/avx2_sweep.h"
#include "gf/substitute_loop.h"
#include "gf/sum_loop.h"

namespace gr::streamcode::gf {
namespace {

struct arithmetic {
    using vector = vector_256;
    static constexpr size_t table_bytes = 8;
    static constexpr bool has_three_way_xor = false;

    static vector operand(vector x) { return x; }

    static vector times(vector x, const uint8_t* table)
    {
        return _mm256_gf2p8affine_epi64_epi8(
            x, _mm256_broadcastq_epi64(_mm_loadu_si64(table)), 0);
    }
};

} // namespace

void prepare_gfni_avx2(tile& t) { prepare_by_shape<avx2_sweep<arithmetic>>(t); }

void turn_gfni_avx2(delay_lines& lines) { turn<32>(lines); }

void sum_gfni_avx2(const summand* terms, size_t count, uint8_t* out, size_t bytes)
{
    sum_loop<arithmetic>(terms, count, out, bytes);
}

void substitute_gfni_avx2(const tableau& t, size_t column, const uint8_t* pivot)
{
    substitute_loop<arithmetic>(t, column, pivot);
}

} // namespace gr::streamcode::gf
