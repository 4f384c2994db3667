#include "framing/inner_code.h"

#include "framing/recent_bits.h"

#include <algorithm>
#include <bitset>
#include <cmath>
#include <cstring>

namespace gr::streamcode::framing {
namespace {

// Each byte gives a row of 16 coded bits, and the air takes the columns in turn. That
// parts the pairs of errors of a differential modem, and the errors of a short fade.
constexpr size_t columns = 16;
constexpr size_t column_at(size_t turn) { return turn * 7 % columns; }

//! The row of a byte, with its first bit lowest. \p recent ends with that byte.
uint16_t row_of(unsigned recent)
{
    uint16_t row = 0;
    for (size_t column = 0; column < columns; column++) {
        const unsigned taps = recent >> (7 - column / 2) & inner_polynomials[column % 2];
        row |= std::bitset<7>(taps).count() % 2 << column;
    }
    return row;
}

template <class To, class From>
To same_bits(From from)
{
    To to;
    std::memcpy(&to, &from, sizeof to);
    return to;
}

//! What brings the geometric mean of the soft bits' sizes to 40. An arithmetic mean would
//! follow the strongest part of a frame in a fade, and round the rest to nothing.
float gain_for(const float* soft, size_t count)
{
    uint64_t sum = 0, samples = 0; // a float's bits are nearly its logarithm
    for (size_t i = 0, step = count / 48 + 1; i < count; i += step)
        if (std::isnormal(soft[i])) {
            sum += same_bits<uint32_t>(std::abs(soft[i]));
            samples++;
        }
    return samples > 0 ? 40 / same_bits<float>(uint32_t(sum / samples)) : 1;
}

//! 128 + level, clipped, and 128 unless it is finite. It compares the level's bits as
//! integers, which compilers vectorise.
uint8_t symbol_of(float level)
{
    const int32_t bits = same_bits<int32_t>(level), size = bits & INT32_MAX,
                  is_finite = -int32_t(size < same_bits<int32_t>(INFINITY)),
                  clipped = std::min(size, same_bits<int32_t>(127.0f)) & is_finite;
    return int32_t(128 + same_bits<float>((bits & INT32_MIN) | clipped));
}

void deinterleave(const uint8_t* __restrict from, size_t rows, uint8_t* __restrict to)
{
    for (size_t row = 0; row < rows; row++)
        for (size_t turn = 0; turn < columns; turn++)
            to[row * columns + column_at(turn)] = from[turn * rows + row];
}

} // namespace

void encode_inner(const uint8_t* data, size_t bytes, uint8_t* coded)
{
    // The code is linear, so a row is the sum of what its byte and the last one give.
    static const auto rows_of = [] {
        std::array<std::array<uint16_t, 2>, 256> table;
        for (unsigned byte = 0; byte < 256; byte++)
            table[byte] = { row_of(byte), row_of(byte << 8) };
        return table;
    }();

    unsigned place = 0, latest = 0;
    for (size_t turn = 0; turn < columns; turn++)
        for (size_t row = 0, before = 0; row <= bytes; row++) {
            const uint8_t byte = row < bytes ? data[row] : 0;
            const unsigned bits = rows_of[byte][0] ^ rows_of[before][1];
            latest = latest << 1 | (bits >> column_at(turn) & 1);
            coded[place++ / 8] = latest;
            before = byte;
        }
}

void inner_decoder::decode(const float* soft,
                           bool is_inverted,
                           uint8_t* data,
                           size_t bytes)
{
    if (bytes == 0)
        return;
    const size_t rows = bytes + 1, count = rows * columns;
    d_heard.resize(std::max(d_heard.size(), count));
    d_symbols.resize(d_heard.size());
    uint8_t *heard = d_heard.data(), *symbols = d_symbols.data();

    const float gain = gain_for(soft, count) * (is_inverted ? -1 : 1);
    for (size_t i = 0; i < count; i++)
        heard[i] = symbol_of(gain * soft[i]);
    deinterleave(heard, rows, symbols);

    uint8_t* bits = heard;
    d_viterbi(symbols, 8 * bytes, bits);
    for (size_t i = 0; i < bytes; i++)
        data[i] = packed(bits + 8 * i);
}

} // namespace gr::streamcode::framing
