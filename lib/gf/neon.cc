// A product is two table look-ups, one for each half of a byte.

#include "gf/substitute_loop.h"
#include "gf/sum_loop.h"
#include "gf/unmasked_sweep.h"

#include <arm_neon.h>

namespace gr::streamcode::gf {
namespace {

struct arithmetic {
    using vector = uint8x16_t;
    static constexpr size_t table_bytes = 32;
    static constexpr bool has_three_way_xor = false;

    struct nibbles {
        vector low, high;
    };

    static nibbles operand(vector x)
    {
        return { vandq_u8(x, vdupq_n_u8(0x0F)), vshrq_n_u8(x, 4) };
    }

    static vector times(nibbles x, const uint8_t* table)
    {
        return vqtbl1q_u8(vld1q_u8(table), x.low) ^
               vqtbl1q_u8(vld1q_u8(table + 16), x.high);
    }
};

struct sweep {
    template <int Outputs, class Ports>
    static void run(const tile& t, const Ports& ports, size_t bytes)
    {
        if (bytes < 16)
            return sweep_short<Outputs, arithmetic>(t, ports, bytes);
        if (const size_t rest = bytes % 16)
            multiply_at<Outputs, arithmetic>(
                t, ports, bytes - 16, overlapping_tail<uint8x16_t>(rest));
        sweep_whole<Outputs, arithmetic>(t, ports, 0, bytes);
    }
};

} // namespace

void prepare_neon(tile& t) { entry_points<sweep>::prepare(t); }

void turn_neon(delay_lines& lines) { turn<16>(lines); }

void sum_neon(const summand* terms, size_t count, uint8_t* out, size_t bytes)
{
    sum_loop<arithmetic>(terms, count, out, bytes);
}

void substitute_neon(const tableau& t, size_t column, const uint8_t* pivot)
{
    substitute_loop<arithmetic>(t, column, pivot);
}

} // namespace gr::streamcode::gf
