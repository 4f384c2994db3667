#include "framing/header_search.h"

#include "wire/big_endian.h"

#include <algorithm>

namespace gr::streamcode::framing {
namespace {

//! With the two equal lengths, noise then passes for a header once in 10^18 bits.
constexpr unsigned most_wrong_bits = 6;

} // namespace

template <class Bit>
void header_search::push(const Bit* bits, size_t count, const frame_sink& out)
{
    for (size_t step; count > 0; bits += step, count -= step) {
        step = std::min(count, step_bits);
        uint8_t* hard = d_hard.extend(step);
        if constexpr (std::is_same_v<Bit, float>) {
            std::copy_n(bits, step, d_soft.extend(step));
            std::transform(bits, bits + step, hard, [](float bit) { return bit > 0; });
        } else {
            std::transform(bits, bits + step, hard, [](uint8_t bit) { return bit & 1; });
        }

        d_access_codes.search(
            d_hard, [&](uint64_t end, unsigned wrong, bool is_inverted) {
                d_position = end;
                d_heard_at = wrong <= most_wrong_bits ? end : d_heard_at;
                await({ field::length,
                        pdu_format::length_bytes,
                        is_inverted,
                        wrong <= most_wrong_bits });
            });
        if (d_heard_at > 0 &&
            d_hard.end() + 64 < d_heard_at + pdu_format::idle_period_bits)
            d_idle_words.skip_to(d_hard.end());
        d_idle_words.search(d_hard,
                            [&](uint64_t end, unsigned, bool) { d_heard_at = end; });
        while (!d_awaited.empty() && d_awaited.begin()->first <= d_hard.end()) {
            const auto next = d_awaited.extract(d_awaited.begin());
            d_position = next.key();
            take(next.mapped(), out);
        }
        d_position = d_hard.end();
    }
}

template void header_search::push(const uint8_t*, size_t, const frame_sink&);
template void header_search::push(const float*, size_t, const frame_sink&);

//! Into d_bytes. The field ends at d_position.
void header_search::read(const field& f)
{
    const uint64_t begin = d_position - f.bits();
    const uint8_t* hard = d_hard.at(begin);
    uint8_t* bytes = d_bytes.data();
    if (!f.is_coded()) {
        for (size_t i = 0, count = f.bytes, flip = f.is_inverted ? 255 : 0; i < count;
             i++)
            bytes[i] = packed(hard + 8 * i) ^ flip;
    } else if (d_soft.end() > 0) {
        d_decoder.decode(d_soft.at(begin), f.is_inverted, bytes, f.bytes);
    } else {
        std::vector<float> soft(f.bits());
        std::transform(
            hard, hard + f.bits(), soft.begin(), [](uint8_t bit) { return bit - 0.5f; });
        d_decoder.decode(soft.data(), f.is_inverted, bytes, f.bytes);
    }
}

void header_search::take(field f, const frame_sink& out)
{
    // Of two coded frames that overlap, the first was cut off. To decode only the second
    // keeps the work in proportion to the bits.
    if (f.kind == field::coded_pdu && d_position - f.bits() != d_coded_begin) {
        d_stats.bad_headers++;
        return;
    }
    read(f);
    const uint32_t word = get<4>(d_bytes.data());
    switch (f.kind) {
    case field::length:
        if (f.is_clear && word >> 16 == (word & 0xFFFF) &&
            word >> 16 <= pdu_format::max_frame_bytes)
            return await({ field::pdu, word >> 16, f.is_inverted, true });
        d_position -= f.bits(); // the same bits may begin a coded length
        f.kind = field::coded_length;
        return await(f);
    case field::coded_length:
        if (word != pdu_format::checked_length(word >> 20)) {
            d_stats.bad_headers += f.is_clear;
            return;
        }
        d_coded_begin = d_position;
        return await({ field::coded_pdu, word >> 20, f.is_inverted, true });
    case field::pdu:
    case field::coded_pdu:
        d_format.whiten(d_bytes.data(), f.bytes);
        d_stats.frames++;
        d_stats.frame_bytes += f.bytes;
        d_stats.inverted += f.is_inverted;
        out(d_bytes.data(), f.bytes);
    }
}

} // namespace gr::streamcode::framing
