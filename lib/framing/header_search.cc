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
        bit_history::cursor at = d_history.begin();
        if constexpr (std::is_same_v<Bit, float>) {
            keep_soft(bits, step);
            for (size_t i = 0; i < step; i++)
                at.push(bits[i] > 0);
        } else {
            for (size_t i = 0; i < step; i++)
                at.push(bits[i]);
        }
        d_history.end(at);

        d_access_codes.search(at, [&](uint64_t end, unsigned wrong, bool is_inverted) {
            d_position = end;
            d_heard_at = wrong <= most_wrong_bits ? end : d_heard_at;
            await({ field::length,
                    pdu_format::length_bytes,
                    is_inverted,
                    wrong <= most_wrong_bits });
        });
        if (d_heard_at > 0 && at.position < d_heard_at + pdu_format::idle_period_bits)
            d_idle_words.skip(at);
        d_idle_words.search(at, [&](uint64_t end, unsigned, bool) { d_heard_at = end; });
        while (!d_awaited.empty() && d_awaited.begin()->first <= at.position) {
            const auto next = d_awaited.extract(d_awaited.begin());
            d_position = next.key();
            take(next.mapped(), out);
        }
        d_position = at.position;
    }
}

template void header_search::push(const uint8_t*, size_t, const frame_sink&);
template void header_search::push(const float*, size_t, const frame_sink&);

void header_search::keep_soft(const float* bits, size_t count)
{
    if (d_soft.size() > 4 * longest_bits)
        d_soft.erase(d_soft.begin(), d_soft.end() - longest_bits);
    d_soft.insert(d_soft.end(), bits, bits + count);
}

//! The field begins at d_position.
void header_search::await(const field& f)
{
    d_awaited.emplace(d_position + 8 * (f.is_coded() ? coded_bytes(f.bytes) : f.bytes),
                      f);
}

//! Into d_bytes. The field ends at d_position.
void header_search::read(const field& f)
{
    if (!f.is_coded()) {
        uint8_t* bytes = d_bytes.data();
        d_history.read(d_position, bytes, f.bytes);
        if (f.is_inverted)
            std::transform(bytes, bytes + f.bytes, bytes, std::bit_not<uint8_t>());
        return;
    }
    const size_t count = 8 * coded_bytes(f.bytes);
    if (!d_soft.empty()) {
        const size_t age = d_history.position() - d_position + count;
        return d_decoder.decode(
            &d_soft[d_soft.size() - age], f.is_inverted, d_bytes.data(), f.bytes);
    }
    const bit_history::cursor bits = d_history.begin();
    std::vector<float> soft(count);
    for (size_t i = 0; i < count; i++)
        soft[i] = (bits.byte_ending_at(d_position - count + i + 1) & 1) - 0.5f;
    d_decoder.decode(soft.data(), f.is_inverted, d_bytes.data(), f.bytes);
}

void header_search::take(field f, const frame_sink& out)
{
    // Of two coded frames that overlap, the first was cut off. To decode only the second
    // keeps the work in proportion to the bits.
    if (f.kind == field::coded_pdu &&
        d_position - 8 * coded_bytes(f.bytes) != d_coded_begin) {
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
        d_position -= 8 * f.bytes; // the same bits may begin a coded length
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
