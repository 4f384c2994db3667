#pragma once

// Covers regions of any length on instruction sets that have no byte masks. A tail is
// the last whole vector, overlapping the one before. A region shorter than a vector is
// loaded as its two ends, which overlap in the middle.

#include "gf/tile_loop.h"

namespace gr::streamcode::gf {
namespace {

template <class Arithmetic>
struct whole_vector {
    using vector = typename Arithmetic::vector;

    vector load(const uint8_t* from) const
    {
        vector v;
        __builtin_memcpy(&v, from, sizeof v);
        return v;
    }

    void store(uint8_t* to, vector v) const { __builtin_memcpy(to, &v, sizeof v); }
};

//! The first and the last Word of a region of one to two Words.
template <class Arithmetic, class Word>
struct both_ends {
    using vector = typename Arithmetic::vector;
    typedef Word words __attribute__((vector_size(sizeof(vector))));
    size_t bytes;

    vector load(const uint8_t* from) const
    {
        Word first, last;
        __builtin_memcpy(&first, from, sizeof(Word));
        __builtin_memcpy(&last, from + bytes - sizeof(Word), sizeof(Word));
        return reinterpret_cast<vector>(words{ first, last });
    }

    void store(uint8_t* to, vector v) const
    {
        const words ends = reinterpret_cast<words>(v);
        const Word first = ends[0], last = ends[1];
        __builtin_memcpy(to, &first, sizeof(Word));
        __builtin_memcpy(to + bytes - sizeof(Word), &last, sizeof(Word));
    }
};

//! Regions of at most 16 bytes.
template <int Outputs, class Arithmetic>
[[gnu::noinline]] void
sweep_short(const tile& t, const uint8_t* const* in, uint8_t* const* out, size_t bytes)
{
    const auto with = [&](auto word) {
        const both_ends<Arithmetic, decltype(word)> ends{ bytes };
        multiply_at<Outputs, Arithmetic>(t, in, out, 0, ends);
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

//! Regions of at least one vector.
template <int Outputs, class Arithmetic>
void sweep_long(const tile& shared,
                const uint8_t* const* in,
                uint8_t* const* out,
                size_t bytes)
{
    const tile t = shared; // a copy, which no store to a region can alias
    constexpr size_t width = sizeof(typename Arithmetic::vector);
    const size_t last = bytes - width;
    for (size_t at = 0; at < bytes; at += width)
        multiply_at<Outputs, Arithmetic>(
            t, in, out, at < last ? at : last, whole_vector<Arithmetic>{});
}

} // namespace
} // namespace gr::streamcode::gf
