#pragma once

// The convolutional code of K = 7 and rate 1/2, terminated and interleaved.
// docs/formats.md has the layout.

#include <array>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <vector>

namespace gr::streamcode::framing {

//! The newest bit of the register is the lowest.
constexpr std::array<int, 2> inner_polynomials = { 109, 79 };

constexpr size_t coded_bytes(size_t bytes) { return 2 * (bytes + 1); }

//! Writes coded_bytes(bytes) bytes.
void encode_inner(const uint8_t* data, size_t bytes, uint8_t* coded);

/*!
 * A Viterbi decoder that begins and ends in state 0. It takes 2 * (count + 6) symbols,
 * from 0 for a sure zero to 255 for a sure one, and writes \p count bits, one a byte.
 */
using viterbi = std::function<void(uint8_t* symbols, size_t count, uint8_t* bits)>;

class inner_decoder
{
public:
    explicit inner_decoder(viterbi decode) : d_viterbi(std::move(decode)) {}

    //! Takes the soft bits of coded_bytes(bytes) bytes, of any scale.
    void decode(const float* soft, bool is_inverted, uint8_t* data, size_t bytes);

private:
    const viterbi d_viterbi;
    std::vector<uint8_t> d_heard, d_symbols;
};

} // namespace gr::streamcode::framing
