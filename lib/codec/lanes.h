#pragma once

#include <cstdint>
#include <vector>

namespace gr::streamcode {

/*!
 * Writes a binary field as matrices over GF(256), so that one kernel serves every code.
 *
 * GF(2^16) is the plane GF(256)[y] / (y^2 + y + 0x20); lane 0 is the constant term and
 * lane 1 the coefficient of y. A field enters the plane by sending x to the smallest root
 * of its polynomial there, read as 256 * lane 1 + lane 0. Fields up to GF(256) land in
 * lane 0 alone.
 */
class lane_embedding
{
public:
    //! Throws std::invalid_argument unless the field is GF(2^16) or a subfield of it.
    lane_embedding(uint64_t field_order, uint64_t polynomial);

    int lanes() const { return d_basis.size() == 16 ? 2 : 1; }

    //! What multiplying by \p element adds to lane \p to for each unit in lane \p from.
    uint8_t coefficient(uint64_t element, int to, int from) const;

private:
    std::vector<uint16_t> d_basis; //!< the images of 1, x, x^2, ...
};

} // namespace gr::streamcode
