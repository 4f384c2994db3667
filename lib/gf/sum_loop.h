#pragma once

// A sum_function on the Arithmetic of tile_loop.h, in an unnamed namespace for the same
// reason. A tile shares each input between outputs. A sum has only one, so it shares each
// factor between the vectors of a stretch.

#include "gf/tile.h"

namespace gr::streamcode::gf {
namespace {

template <class Arithmetic>
void sum_loop(const summand* terms, size_t count, uint8_t* out, size_t bytes)
{
    using vector = typename Arithmetic::vector;
    constexpr size_t width = sizeof(vector), vectors = 8, per_step = 64 / width;
    for (size_t at = 0; at < bytes; at += vectors * width) {
        vector sums[vectors] = {};
        for (const summand* t = terms; t != terms + count; t++) {
            const uint8_t *const data = t->data, *const table = t->table;
            const ptrdiff_t left = t->bytes - at;
#pragma GCC unroll 8
            for (size_t v = 0; v < vectors; v++) {
                if (v % per_step == 0 && ptrdiff_t(v * width) >= left)
                    break;
                vector x;
                __builtin_memcpy(&x, data + at + v * width, width);
                sums[v] ^= Arithmetic::times(Arithmetic::operand(x), table);
            }
        }
#pragma GCC unroll 8
        for (size_t v = 0; v < vectors; v++) {
            const vector sum = sums[v];
            if (at + v * width < bytes)
                __builtin_memcpy(out + at + v * width, &sum, width);
        }
    }
}

} // namespace
} // namespace gr::streamcode::gf
