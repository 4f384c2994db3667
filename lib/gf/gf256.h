#pragma once

#include <array>
#include <cstdint>

//! Scalar arithmetic in GF(2^8) with the polynomial 0x11D, the field of the wire.
namespace gr::streamcode::gf {

//! Row c holds the product of c with each of the 256 elements.
const std::array<uint8_t, 256>& multiples(uint8_t c);

inline uint8_t product(uint8_t x, uint8_t y) { return multiples(x)[y]; }

//! The inverse of a non-zero element.
uint8_t inverse(uint8_t x);

} // namespace gr::streamcode::gf
