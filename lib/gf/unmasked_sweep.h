#pragma once

// Covers regions of any length on instruction sets that have no byte masks. A tail is
// the last whole vector, overlapping the one before. A region shorter than a vector is
// loaded as its two ends, which overlap in the middle.

#include "gf/tile_loop.h"

namespace gr::streamcode::gf {
namespace {

template <class Vector>
struct whole_vector {
    Vector load(const uint8_t* from) const
    {
        Vector v;
        __builtin_memcpy(&v, from, sizeof v);
        return v;
    }

    void store(uint8_t* to, Vector v) const { __builtin_memcpy(to, &v, sizeof v); }
};

//! Makes an Access of one that treats a delay line like any other region.
template <class Region>
struct lines_alike : Region {
    auto load_line(const uint8_t* line) const { return this->load(line); }

    template <class Oldest, class Fresh>
    void replace_line(uint8_t* line, Oldest, Fresh fresh) const
    {
        this->store(line, fresh);
    }
};

//! It goes first, and leaves the bytes of a line that a whole vector has yet to shift.
template <class Vector>
struct overlapping_tail : lines_alike<whole_vector<Vector>> {
    Vector own;

    explicit overlapping_tail(size_t rest)
    {
        static constexpr uint64_t zeros_then_ones[] = { 0,     0,     0,     0,
                                                        ~0ull, ~0ull, ~0ull, ~0ull };
        own = this->load(reinterpret_cast<const uint8_t*>(zeros_then_ones + 4) -
                         sizeof(Vector) + rest);
    }

    void replace_line(uint8_t* line, Vector oldest, Vector fresh) const
    {
        this->store(line, oldest ^ ((oldest ^ fresh) & own));
    }
};

//! The first and the last Word of a region of one to two Words.
template <class Vector, class Word>
struct both_ends {
    typedef Word words __attribute__((vector_size(sizeof(Vector))));
    size_t bytes;

    Vector load(const uint8_t* from) const
    {
        Word first, last;
        __builtin_memcpy(&first, from, sizeof(Word));
        __builtin_memcpy(&last, from + bytes - sizeof(Word), sizeof(Word));
        return reinterpret_cast<Vector>(words{ first, last });
    }

    void store(uint8_t* to, Vector v) const
    {
        const words ends = reinterpret_cast<words>(v);
        const Word first = ends[0], last = ends[1];
        __builtin_memcpy(to, &first, sizeof(Word));
        __builtin_memcpy(to + bytes - sizeof(Word), &last, sizeof(Word));
    }
};

//! Regions of at most 16 bytes.
template <int Outputs, class Arithmetic, class Ports>
[[gnu::noinline, gnu::flatten]] void
sweep_short(const tile& t, const Ports ports, size_t bytes)
{
    const auto with = [&](auto word) {
        using ends = both_ends<typename Arithmetic::vector, decltype(word)>;
        multiply_at<Outputs, Arithmetic>(t, ports, 0, lines_alike<ends>{ { bytes } });
    };
    if (bytes >= 8)
        with(uint64_t{});
    else if (bytes >= 4)
        with(uint32_t{});
    else if (bytes >= 2)
        with(uint16_t{});
    else if (bytes == 1)
        with(uint8_t{});
}

//! The whole vectors from \p at on.
template <int Outputs, class Arithmetic, class Tile, class Ports>
void sweep_whole(const Tile& t, const Ports& ports, size_t at, size_t bytes)
{
    using vector = typename Arithmetic::vector;
    for (; at + sizeof(vector) <= bytes; at += sizeof(vector))
        multiply_at<Outputs, Arithmetic>(
            t, ports, at, lines_alike<whole_vector<vector>>{});
}

} // namespace
} // namespace gr::streamcode::gf
