#pragma once

// The loop that every vector kernel shares. It is in an unnamed namespace so that the
// linker cannot merge instances that were compiled for different instruction sets.
//
// An Arithmetic has `vector`, `table_bytes`, `operand(vector)` and `times(operand,
// table)`. An Access has `load(pointer)` and `store(pointer, vector)`.

#include "gf/tile.h"

namespace gr::streamcode::gf {
namespace {

//! Computes one vector of each output, at offset \p at of the regions.
template <int Outputs, class Arithmetic, class Access>
[[gnu::always_inline]] inline void multiply_at(const tile& t,
                                               const uint8_t* const* in,
                                               uint8_t* const* out,
                                               size_t at,
                                               Access access)
{
    constexpr size_t step = Arithmetic::table_bytes;
    const uint16_t* column = t.columns;
    const uint8_t* table = t.tables;
    const auto next_input = [&] { return access.load(in[*column++] + at); };

    typename Arithmetic::vector sums[Outputs], ones{};
    for (int i = 0; i < t.ones; i++)
        ones ^= next_input();
#pragma GCC unroll 8
    for (int r = 0; r < Outputs; r++)
        sums[r] = ones;

    int left = t.products;
    if constexpr (Arithmetic::has_three_way_xor) {
        for (; left >= 2; left -= 2, table += 2 * Outputs * step) {
            const auto x = Arithmetic::operand(next_input());
            const auto y = Arithmetic::operand(next_input());
#pragma GCC unroll 8
            for (int r = 0; r < Outputs; r++)
                sums[r] =
                    Arithmetic::add(sums[r],
                                    Arithmetic::times(x, table + r * step),
                                    Arithmetic::times(y, table + (Outputs + r) * step));
        }
    }
    for (; left > 0; left--, table += Outputs * step) {
        const auto x = Arithmetic::operand(next_input());
#pragma GCC unroll 8
        for (int r = 0; r < Outputs; r++)
            sums[r] ^= Arithmetic::times(x, table + r * step);
    }

#pragma GCC unroll 8
    for (int r = 0; r < Outputs; r++)
        access.store(out[t.rows[r]] + at, sums[r]);
}

//! Calls the instance of Sweep<Outputs>::run that fits the tile.
template <template <int> class Sweep>
inline void
dispatch(const tile& t, const uint8_t* const* in, uint8_t* const* out, size_t bytes)
{
    static constexpr multiply_function* sweeps[max_tile_outputs] = {
        Sweep<1>::run, Sweep<2>::run, Sweep<3>::run, Sweep<4>::run,
        Sweep<5>::run, Sweep<6>::run, Sweep<7>::run, Sweep<8>::run,
    };
    sweeps[t.outputs - 1](t, in, out, bytes);
}

} // namespace
} // namespace gr::streamcode::gf
