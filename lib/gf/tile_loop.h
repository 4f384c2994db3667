#pragma once

// The loop that every vector kernel shares. It is in an unnamed namespace so that the
// linker cannot merge instances that were compiled for different instruction sets.
//
// An Arithmetic has `vector`, `table_bytes`, `operand(vector)` and
// `times(operand, table)`, and `add(x, y, z)` if it `has_three_way_xor`.
// An Access reads and writes one vector, or part of one: `load` and `store` in a caller's
// region, and `load_line` and `replace_line` in a delay line.
// Ports give a cursor for one offset, which reads the inputs and writes the outputs in
// turn.

#include "gf/tile.h"

#include <type_traits>
#include <utility>

namespace gr::streamcode::gf {
namespace {

//! The ports of a multiply_function.
struct regions {
    const uint8_t* const* in;
    uint8_t* const* out;

    struct cursor {
        const uint8_t* const* in;
        uint8_t* const* out;
        const uint16_t *columns, *rows;
        size_t at;

        template <class Access>
        auto read(const Access& access)
        {
            return access.load(in[*columns++] + at);
        }

        template <class Access, class Vector>
        void write(int r, const Access& access, Vector sum)
        {
            access.store(out[rows[r]] + at, sum);
        }
    };

    cursor start(const tile& t, size_t at) const
    {
        return { in, out, t.columns, t.rows, at };
    }
};

//! The same, for a tile that has `offsets`.
struct regions_by_offset : regions {};

//! Swaps a sum for the oldest piece of a line.
template <class Access, class Vector>
auto delayed(uint8_t* line, const Access& access, Vector sum)
{
    const auto oldest = access.load_line(line);
    access.replace_line(line, oldest, sum);
    return oldest;
}

//! The ports of a tile that only reads its columns' lines.
struct reading_lines {
    const delay_lines& lines;
    size_t bytes;

    struct cursor {
        const delay_lines& lines;
        const uint16_t *columns, *rows;
        uint8_t *memory, *out;
        size_t bytes;

        template <class Access>
        auto read(const Access& access)
        {
            return access.load_line(memory + lines.oldest[*columns++]);
        }

        template <class Access, class Vector>
        void write(int r, const Access& access, Vector sum)
        {
            const size_t row = rows[r];
            if (row >= lines.undelayed)
                sum = delayed(memory + lines.oldest[lines.columns + row], access, sum);
            access.store(out + row * bytes, sum);
        }
    };

    cursor start(const tile& t, size_t at) const
    {
        return { lines, t.columns, t.rows, lines.memory + at, lines.out + at, bytes };
    }
};

//! The ports of a tile that feeds. It needs no list: each line follows the one before.
struct feeding_lines {
    const uint32_t *columns, *starts, *rows;
    uint8_t* memory;
    const uint8_t* fresh;
    uint8_t *copy, *out;
    size_t bytes;
    int undelayed;

    feeding_lines(const tile& t, const delay_lines& lines, size_t bytes)
        : columns(lines.oldest + t.columns[0]),
          starts(lines.start + t.columns[0]),
          rows(lines.oldest + lines.columns + t.rows[0]),
          memory(lines.memory),
          fresh(lines.fresh),
          copy(lines.copy),
          out(lines.out + t.rows[0] * bytes),
          bytes(bytes),
          undelayed(int(lines.undelayed) - t.rows[0])
    {
    }

    feeding_lines start(const tile&, size_t at) const
    {
        feeding_lines cursor = *this;
        cursor.memory += at;
        cursor.fresh += at;
        cursor.copy += at;
        cursor.out += at;
        return cursor;
    }

    template <class Access>
    auto read(const Access& access)
    {
        uint8_t* line = memory + *columns++;
        const size_t start = *starts++;
        const auto entering = access.load(fresh + start);
        const auto oldest = delayed(line, access, entering);
        access.store(copy + start, entering);
        return oldest;
    }

    template <class Access, class Vector>
    void write(int r, const Access& access, Vector sum)
    {
        if (r < 2 && r < undelayed)
            access.store(out, sum);
        else
            access.store(out, delayed(memory + rows[r], access, sum));
        out += bytes;
    }
};

// The two ways to walk the coefficients of a tile.

template <size_t Step>
struct tables_in_turn {
    const uint8_t* next;

    const uint8_t* after(int count) const { return next + count * Step; }
    const uint8_t* operator[](int i) const { return after(i); }
};

struct tables_by_offset {
    const uint8_t* all;
    const uint16_t* next;

    const uint16_t* after(int count) const { return next + count; }
    const uint8_t* operator[](int i) const { return all + next[i]; }
};

template <class Arithmetic, class Ports>
auto tables_of(const tile& t)
{
    if constexpr (std::is_same_v<Ports, regions_by_offset>)
        return tables_by_offset{ t.tables, t.offsets };
    else
        return tables_in_turn<Arithmetic::table_bytes>{ t.tables };
}

//! Computes one vector of each output, at offset \p at.
template <int Outputs, class Arithmetic, class Ports, class Access>
[[gnu::always_inline]] inline void
multiply_at(const tile& t, const Ports& ports, size_t at, const Access& access)
{
    auto cursor = ports.start(t, at);
    auto tables = tables_of<Arithmetic, Ports>(t);
    tables.next = tables.after(t.ones * Outputs);
    const auto end = tables.after(t.products * Outputs);

    typename Arithmetic::vector sums[Outputs], ones{};
    for (int left = t.ones; left > 0; left--)
        ones ^= typename Arithmetic::vector(cursor.read(access));
#pragma GCC unroll 8
    for (int r = 0; r < Outputs; r++)
        sums[r] = ones;

    // Products go singly, or in pairs after an odd one.
    constexpr bool paired = Arithmetic::has_three_way_xor;
    for (bool single = paired ? t.products & 1 : tables.next != end; single;
         single = !paired && tables.next != end) {
        const auto x = Arithmetic::operand(cursor.read(access));
#pragma GCC unroll 8
        for (int r = 0; r < Outputs; r++)
            sums[r] ^= Arithmetic::times(x, tables[r]);
        tables.next = tables.after(Outputs);
    }
    if constexpr (paired) {
        for (; tables.next != end; tables.next = tables.after(2 * Outputs)) {
            const auto x = Arithmetic::operand(cursor.read(access));
            const auto y = Arithmetic::operand(cursor.read(access));
#pragma GCC unroll 8
            for (int r = 0; r < Outputs; r++)
                sums[r] = Arithmetic::add(sums[r],
                                          Arithmetic::times(x, tables[r]),
                                          Arithmetic::times(y, tables[Outputs + r]));
        }
    }

#pragma GCC unroll 8
    for (int r = 0; r < Outputs; r++)
        cursor.write(r, access, sums[r]);
}

//! Moves every line on by one piece, a Width of bytes of their offsets at a time.
template <size_t Width>
void turn(delay_lines& lines)
{
    typedef uint32_t offsets __attribute__((vector_size(Width), may_alias));
    const uint32_t stride = lines.stride, count = lines.count;
    for (uint32_t i = 0; i < count; i += Width / sizeof(uint32_t)) {
        const auto of = [i](uint32_t* all) -> offsets& {
            return *reinterpret_cast<offsets*>(all + i);
        };
        const offsets next = of(lines.oldest) + stride;
        of(lines.oldest) = next == of(lines.end) ? of(lines.first) : next;
    }
}

//! The functions of a kernel's tiles, from its Sweep::run<Outputs>(tile, ports, bytes).
template <class Sweep, class = std::make_integer_sequence<int, max_tile_outputs>>
struct entry_points;

template <class Sweep, int... Less>
struct entry_points<Sweep, std::integer_sequence<int, Less...>> {
    template <int Outputs, class Ports = regions>
    [[gnu::noinline, gnu::flatten]] static void multiply_tile(const tile& t,
                                                              const uint8_t* const* in,
                                                              uint8_t* const* out,
                                                              size_t bytes)
    {
        Sweep::template run<Outputs>(t, Ports{ regions{ in, out } }, bytes);
    }

    template <int Outputs>
    [[gnu::flatten]] static void
    read_tile(const tile& t, const delay_lines& lines, size_t bytes)
    {
        Sweep::template run<Outputs>(t, reading_lines{ lines, bytes }, bytes);
    }

    template <int Outputs>
    [[gnu::noinline, gnu::flatten]] static void
    feed_tile(const tile& t, const delay_lines& lines, size_t bytes)
    {
        Sweep::template run<Outputs>(t, feeding_lines(t, lines, bytes), bytes);
    }

    static void prepare(tile& t)
    {
        static constexpr multiply_function* multiply[] = { multiply_tile<Less + 1>... };
        static constexpr step_function* step[][max_tile_outputs] = {
            { read_tile<Less + 1>... }, { feed_tile<Less + 1>... }
        };
        t.multiply = t.offsets ? multiply_tile<max_tile_outputs, regions_by_offset>
                               : multiply[t.outputs - 1];
        t.step = step[t.feeds][t.outputs - 1];
    }
};

} // namespace
} // namespace gr::streamcode::gf
