#pragma once

// A tile of few rows leaves registers spare. With several vectors a pass, it fetches each
// coefficient and each address once for all, and writes whole cache lines.

#include "gf/tile.h"

namespace gr::streamcode::gf {
namespace {

//! Vectors that lie side by side.
template <class Vector, int Count>
struct vectors {
    Vector each[Count];

    void operator^=(const vectors& other)
    {
        for (int i = 0; i < Count; i++)
            each[i] ^= other.each[i];
    }
};

template <int Count, class Make>
[[gnu::always_inline]] inline auto make_vectors(Make make)
{
    vectors<decltype(make(0)), Count> made;
#pragma GCC unroll 8
    for (int i = 0; i < Count; i++)
        made.each[i] = make(i);
    return made;
}

//! An Arithmetic on several vectors.
template <class Single, int Count>
struct several : Single {
    using vector = vectors<typename Single::vector, Count>;

    static auto operand(const vector& x)
    {
        return make_vectors<Count>([&](int i) { return Single::operand(x.each[i]); });
    }

    template <class Operands>
    static vector times(const Operands& x, const uint8_t* table)
    {
        return make_vectors<Count>(
            [&](int i) { return Single::times(x.each[i], table); });
    }

    static vector add(const vector& x, const vector& y, const vector& z)
    {
        return make_vectors<Count>(
            [&](int i) { return Single::add(x.each[i], y.each[i], z.each[i]); });
    }
};

} // namespace
} // namespace gr::streamcode::gf
