#pragma once

// A substitute_function on the Arithmetic of tile_loop.h, in an unnamed namespace for the
// same reason. All rows take a multiple of one, which therefore stays in registers.

#include "gf/tile.h"

namespace gr::streamcode::gf {
namespace {

template <class Arithmetic, size_t Bytes = 64>
void substitute_loop(const tableau& t, size_t column, const uint8_t* pivot)
{
    if constexpr (Bytes < tableau::most_bytes)
        if (t.row_bytes > Bytes)
            return substitute_loop<Arithmetic, Bytes + 64>(t, column, pivot);

    using vector = typename Arithmetic::vector;
    constexpr size_t width = sizeof(vector), vectors = Bytes / width;
    const auto load = [](const uint8_t* from) {
        vector v;
        __builtin_memcpy(&v, from, width);
        return v;
    };
    decltype(Arithmetic::operand(vector{})) operands[vectors];
    for (size_t v = 0; v < vectors; v++)
        operands[v] = Arithmetic::operand(load(pivot + v * width));

    const uint8_t* const tables = t.tables;
    for (uint8_t *row = t.rows, *end = row + t.count * Bytes; row != end; row += Bytes) {
        if (row[column] == 0)
            continue;
        const uint8_t* table = tables + row[column] * Arithmetic::table_bytes;
        vector sums[vectors];
#pragma GCC unroll 16
        for (size_t v = 0; v < vectors; v++)
            sums[v] = load(row + v * width) ^ Arithmetic::times(operands[v], table);
#pragma GCC unroll 16
        for (size_t v = 0; v < vectors; v++) {
            const vector sum = sums[v];
            __builtin_memcpy(row + v * width, &sum, width);
        }
    }
}

} // namespace
} // namespace gr::streamcode::gf
