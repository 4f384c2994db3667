// Plain C++ for any CPU, and the standard that the vector kernels are tested against.

#include "gf/gf256.h"
#include "gf/tile.h"

#include <algorithm>
#include <cstring>

namespace gr::streamcode::gf {
namespace {

//! Calls put(row, offset, sum, count) for each stretch of each output.
template <class Input, class Put>
void for_each_sum(const tile& t, size_t bytes, Input input, Put put)
{
    constexpr size_t stretch = 256;
    for (size_t at = 0; at < bytes; at += stretch) {
        const size_t count = std::min(stretch, bytes - at);
        for (int r = 0; r < t.outputs; r++) {
            uint8_t sum[stretch] = {};
            for (int c = 0; c < t.ones + t.products; c++) {
                const uint8_t* x = input(t.columns[c]) + at;
                const uint8_t factor = t.tables[c * t.outputs + r];
                if (factor == 1) {
                    for (size_t i = 0; i < count; i++)
                        sum[i] ^= x[i];
                } else if (factor != 0) {
                    const auto& times = multiples(factor);
                    for (size_t i = 0; i < count; i++)
                        sum[i] ^= times[x[i]];
                }
            }
            put(t.rows[r], at, sum, count);
        }
    }
}

void multiply_portable(const tile& t,
                       const uint8_t* const* in,
                       uint8_t* const* out,
                       size_t bytes)
{
    const auto input = [&](unsigned column) { return in[column]; };
    for_each_sum(
        t, bytes, input, [&](unsigned row, size_t at, const uint8_t* sum, size_t count) {
            std::memcpy(out[row] + at, sum, count);
        });
}

void step_portable(const tile& t, const delay_lines& lines, size_t bytes)
{
    const auto oldest = [&](unsigned line) { return lines.memory + lines.oldest[line]; };
    const auto put = [&](unsigned row, size_t at, uint8_t* sum, size_t count) {
        if (row >= lines.undelayed)
            std::swap_ranges(sum, sum + count, oldest(lines.columns + row) + at);
        std::memcpy(lines.out + row * bytes + at, sum, count);
    };
    for_each_sum(t, bytes, oldest, put);
    if (t.feeds)
        feed(lines, t.columns, t.ones + t.products, bytes);
}

} // namespace

void prepare_portable(tile& t)
{
    t.multiply = multiply_portable;
    t.step = step_portable;
}

void turn_portable(delay_lines& lines)
{
    for (unsigned line = 0; line < lines.count; line++)
        if ((lines.oldest[line] += lines.stride) == lines.end[line])
            lines.oldest[line] = lines.first[line];
}

void sum_portable(const summand* terms, size_t count, uint8_t* out, size_t bytes)
{
    for (size_t at = 0; at < bytes; at += 64) {
        uint8_t sum[64] = {};
        for (const summand* t = terms; t != terms + count; t++) {
            const auto& times = multiples(*t->table);
            for (size_t i = 0; at < t->bytes && i < sizeof sum; i++)
                sum[i] ^= times[t->data[at + i]];
        }
        std::memcpy(out + at, sum, sizeof sum);
    }
}

void substitute_portable(const tableau& t, size_t column, const uint8_t* pivot)
{
    const size_t bytes = t.row_bytes;
    for (uint8_t *row = t.rows, *end = row + t.count * bytes; row != end; row += bytes) {
        if (row[column] == 0)
            continue;
        const auto& times = multiples(row[column]);
        for (size_t i = 0; i < bytes; i++)
            row[i] ^= times[pivot[i]];
    }
}

void feed(const delay_lines& lines, const uint16_t* columns, int count, size_t bytes)
{
    for (const uint16_t* c = columns; c != columns + count; c++) {
        const uint8_t* fresh = lines.fresh + lines.start[*c];
        std::memcpy(lines.memory + lines.oldest[*c], fresh, bytes);
        if (lines.copy != lines.fresh)
            std::memcpy(lines.copy + lines.start[*c], fresh, bytes);
    }
}

} // namespace gr::streamcode::gf
