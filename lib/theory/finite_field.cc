#include "theory/finite_field.h"

#include <algorithm>
#include <array>

namespace gr::streamcode::theory {
namespace {

//! x * y mod p, for p below 2^63, without a wider integer.
uint64_t product_modulo(uint64_t x, uint64_t y, uint64_t p)
{
    if (p >> 32 == 0)
        return x * y % p;
    uint64_t sum = 0;
    for (; y != 0; y >>= 1, x = 2 * x % p)
        sum = (sum + (y & 1) * x) % p;
    return sum;
}

} // namespace

finite_field::finite_field(uint64_t characteristic,
                           std::vector<uint64_t> modulus,
                           element primitive)
    : d_p(characteristic), d_modulus(std::move(modulus))
{
    for (size_t i = 0; i < d_modulus.size(); i++) {
        d_order *= i > 0 ? d_p : 1;
        d_binary_modulus |= (d_modulus[i] & 1) << i;
    }
    if (d_order > 1 << 16)
        return;
    const uint32_t cycle = d_order - 1;
    d_log.assign(d_order, 2 * cycle);
    d_power.assign(4 * cycle + 1, 0);
    element power = 1;
    for (uint32_t i = 0; i < cycle; i++, power = multiply_polynomials(power, primitive)) {
        d_power[i] = d_power[i + cycle] = power;
        d_log[power] = i;
    }
}

element finite_field::inverse(element x) const
{
    if (!d_log.empty())
        return d_power[d_order - 1 - d_log[x]];
    element power = 1;
    for (uint64_t exponent = d_order - 2; exponent != 0;
         exponent >>= 1, x = multiply(x, x))
        power = exponent & 1 ? multiply(power, x) : power;
    return power;
}

element finite_field::subtract_digits(element x, element y) const
{
    element difference = 0;
    for (uint64_t place = 1; x != 0 || y != 0; x /= d_p, y /= d_p, place *= d_p)
        difference += (x % d_p + d_p - y % d_p) % d_p * place;
    return difference;
}

element finite_field::multiply_polynomials(element x, element y) const
{
    element product = 0;
    if (d_p == 2) {
        for (; y != 0; y >>= 1, x = std::min(2 * x, 2 * x ^ d_binary_modulus))
            product ^= y & 1 ? x : 0;
        return product;
    }

    const int degree = d_modulus.size() - 1;
    std::array<uint64_t, 2 * 40> digits{}; // 3^40 is past the largest order
    for (int i = 0; x != 0; i++, x /= d_p) {
        int j = i;
        for (element rest = y; rest != 0; j++, rest /= d_p)
            digits[j] = (digits[j] + product_modulo(x % d_p, rest % d_p, d_p)) % d_p;
    }
    for (int top = 2 * degree - 2; top >= degree; top--) {
        for (int i = 0; i < degree; i++) {
            uint64_t& digit = digits[top - degree + i];
            digit = (digit + d_p - product_modulo(digits[top], d_modulus[i], d_p)) % d_p;
        }
    }
    for (int i = degree - 1; i >= 0; i--)
        product = product * d_p + digits[i];
    return product;
}

int row_reduce(const finite_field& field, element* matrix, int rows, int columns)
{
    int rank = 0;
    for (int column = 0; column < columns && rank < rows; column++) {
        const auto row = [&](int r) { return matrix + r * columns + column; };
        const int rest = columns - column;
        int pivot = rank;
        while (pivot < rows && *row(pivot) == 0)
            pivot++;
        if (pivot == rows)
            continue;
        if (pivot != rank)
            std::swap_ranges(row(pivot), row(pivot) + rest, row(rank));
        field.scale(row(rank), field.inverse(*row(rank)), rest);
        for (int r = 0; r < rows; r++)
            if (r != rank)
                field.subtract_multiple(row(r), *row(r), row(rank), rest);
        rank++;
    }
    return rank;
}

} // namespace gr::streamcode::theory
