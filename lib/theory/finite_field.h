#pragma once

#include <cstdint>
#include <vector>

//! The searches behind verification and analysis, over any finite field.
namespace gr::streamcode::theory {

//! As in galois: the digits in base p are the coefficients of a polynomial.
using element = uint64_t;

//! GF(p^m) with fewer than 2^63 elements. Up to 2^16 it runs on logarithm tables.
class finite_field
{
public:
    //! \p modulus holds the m + 1 coefficients of the monic polynomial, the lowest first.
    finite_field(uint64_t characteristic,
                 std::vector<uint64_t> modulus,
                 element primitive);

    element subtract(element x, element y) const
    {
        return d_p == 2 ? x ^ y : subtract_digits(x, y);
    }

    element multiply(element x, element y) const
    {
        return d_log.empty() ? multiply_polynomials(x, y) : d_power[d_log[x] + d_log[y]];
    }

    element inverse(element x) const;

    //! row -= factor * other
    void
    subtract_multiple(element* row, element factor, const element* other, int count) const
    {
        if (factor == 0)
            return;
        if (d_p == 2 && !d_log.empty()) {
            const uint16_t* const times = &d_power[d_log[factor]];
            const uint32_t* const log = d_log.data();
            for (int i = 0; i < count; i++)
                row[i] ^= times[log[other[i]]];
            return;
        }
        for (int i = 0; i < count; i++)
            row[i] = subtract(row[i], multiply(factor, other[i]));
    }

    void scale(element* row, element factor, int count) const
    {
        for (int i = 0; i < count; i++)
            row[i] = multiply(factor, row[i]);
    }

private:
    element subtract_digits(element x, element y) const;
    element multiply_polynomials(element x, element y) const;

    uint64_t d_p, d_order = 1;
    std::vector<uint64_t> d_modulus;
    uint64_t d_binary_modulus = 0;

    // The logarithm of 0 is so large that any sum with it finds a 0 among the powers.
    std::vector<uint32_t> d_log;
    std::vector<uint16_t> d_power;
};

//! Brings a matrix, row after row, to reduced echelon form. Returns its rank.
int row_reduce(const finite_field& field, element* matrix, int rows, int columns);

} // namespace gr::streamcode::theory
