#pragma once

// On x86, code for each shape of tile up to 8 x 8. On regions of one vector, loops would
// spend as long on counting as on multiplying.
//
// A Sweep also has `is_short(bytes)` and `run_short<Outputs>(tile, ports, bytes)`.

#include "gf/tile_loop.h"

namespace gr::streamcode::gf {
namespace {

//! A tile of so many columns. It multiplies by its ones too, to have fewer shapes.
template <int Inputs>
struct small_tile : tile {};

template <int Outputs, class Arithmetic, int Inputs, class Ports, class Access>
[[gnu::always_inline]] inline void multiply_at(const small_tile<Inputs>& t,
                                               const Ports& ports,
                                               size_t at,
                                               const Access& access)
{
    if (!__builtin_constant_p(at))
        asm("" : "+r"(at)); // or else GCC keeps a pointer for each piece, on the stack
    auto cursor = ports.start(t, at);
    const auto tables = tables_of<Arithmetic, Ports>(t);
    typename Arithmetic::vector sums[Outputs] = {};
#pragma GCC unroll 8
    for (int c = 0; c < Inputs; c++) {
        const auto x = Arithmetic::operand(cursor.read(access));
#pragma GCC unroll 8
        for (int r = 0; r < Outputs; r++) {
            sums[r] ^= Arithmetic::times(x, tables[c * Outputs + r]);
            if (!Arithmetic::has_three_way_xor || (Inputs - c) % 2)
                asm(""
                    : "+v"(sums[r])); // or else it keeps all products, and adds them last
            if (c == Inputs - 1)
                cursor.write(r, access, sums[r]);
        }
    }
}

template <class Sweep, int Outputs, int Inputs>
[[gnu::flatten]] void
multiply_small(const tile& t, const uint8_t* const* in, uint8_t* const* out, size_t bytes)
{
    if (!Sweep::is_short(bytes))
        return entry_points<Sweep>::template multiply_tile<Outputs>(t, in, out, bytes);
    Sweep::template run_short<Outputs>(
        small_tile<Inputs>{ t }, regions{ in, out }, bytes);
}

template <class Sweep, int Outputs, int Inputs>
[[gnu::flatten]] void feed_small(const tile& t, const delay_lines& lines, size_t bytes)
{
    if (!Sweep::is_short(bytes))
        return entry_points<Sweep>::template feed_tile<Outputs>(t, lines, bytes);
    Sweep::template run_short<Outputs>(
        small_tile<Inputs>{ t }, feeding_lines(t, lines, bytes), bytes);
}

//! Tries each shape that has no more rows than columns.
template <class Sweep, int Outputs = 1, int Inputs = 1>
void prepare_by_shape(tile& t)
{
    if constexpr (Inputs > max_tile_outputs) {
        entry_points<Sweep>::prepare(t);
    } else if (t.ones + t.products != Inputs || t.outputs > Inputs) {
        prepare_by_shape<Sweep, 1, Inputs + 1>(t);
    } else if (t.outputs == Outputs) {
        entry_points<Sweep>::prepare(t);
        t.multiply = multiply_small<Sweep, Outputs, Inputs>;
        if (t.feeds)
            t.step = feed_small<Sweep, Outputs, Inputs>;
    } else if constexpr (Outputs < Inputs) {
        prepare_by_shape<Sweep, Outputs + 1, Inputs>(t);
    }
}

} // namespace
} // namespace gr::streamcode::gf
