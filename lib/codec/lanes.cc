#include "codec/lanes.h"

#include "gf/gf256.h"

#include <algorithm>
#include <stdexcept>
#include <string>

namespace gr::streamcode {
namespace {

uint16_t plane_product(uint16_t u, uint16_t v)
{
    using gf::product;
    const uint8_t u0 = u, u1 = u >> 8, v0 = v, v1 = v >> 8;
    const uint8_t squares = product(u1, v1); // of y, and y^2 = y + 0x20
    const uint8_t lane0 = product(u0, v0) ^ product(squares, 0x20);
    const uint8_t lane1 = product(u0, v1) ^ product(u1, v0) ^ squares;
    return lane1 << 8 | lane0;
}

uint16_t evaluate(uint64_t polynomial, int degree, uint16_t x)
{
    uint16_t value = 0;
    for (int i = degree; i >= 0; i--)
        value = plane_product(value, x) ^ (polynomial >> i & 1);
    return value;
}

bool independent_over_gf2(std::vector<uint16_t> vectors)
{
    for (auto v = vectors.begin(); v != vectors.end(); ++v) {
        if (*v == 0)
            return false;
        for (auto later = v + 1; later != vectors.end(); ++later)
            *later = std::min<uint16_t>(*later, *later ^ *v);
    }
    return true;
}

int degree_of(uint64_t field_order)
{
    for (int degree : { 1, 2, 4, 8, 16 })
        if (field_order == uint64_t{ 1 } << degree)
            return degree;
    throw std::invalid_argument("A code over a field of " + std::to_string(field_order) +
                                " elements cannot carry bytes: the codec needs GF(2^8), "
                                "GF(2^16) or a subfield of them. Such a code can still "
                                "be verified and analysed.");
}

} // namespace

lane_embedding::lane_embedding(uint64_t field_order, uint64_t polynomial)
{
    const int degree = degree_of(field_order);
    uint32_t root = 0;
    while (root <= 0xFFFF && evaluate(polynomial, degree, root) != 0)
        root++;
    d_basis.push_back(1);
    for (int i = 1; i < degree; i++)
        d_basis.push_back(plane_product(d_basis.back(), root));
    // A root of a factor has a smaller degree, and so dependent powers.
    if (polynomial >> degree != 1 || root > 0xFFFF || !independent_over_gf2(d_basis))
        throw std::invalid_argument("The polynomial must be irreducible and of degree " +
                                    std::to_string(degree) + ", but is " +
                                    std::to_string(polynomial) + ".");
}

uint8_t lane_embedding::coefficient(uint64_t element, int to, int from) const
{
    uint16_t image = 0;
    for (size_t i = 0; i < d_basis.size(); i++)
        image ^= element >> i & 1 ? d_basis[i] : 0;
    return plane_product(image, 1 << 8 * from) >> 8 * to;
}

} // namespace gr::streamcode
