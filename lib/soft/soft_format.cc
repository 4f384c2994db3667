#include "soft/soft_format.h"

#include "diagonal/headerless.h"
#include "wire/big_endian.h"
#include "wire/code_id.h"
#include "wire/crc32.h"

#include <algorithm>

namespace gr::streamcode::soft {
namespace {

uint64_t mixed(uint64_t value) { return random_source(value).next(); }

//! The factors of a header's word, which are odd, and their inverses modulo 2^32.
constexpr uint32_t first_factor = 0x85EBCA6B, second_factor = 0xC2B2AE35;
constexpr uint32_t first_inverse = 0xA5CB9243, second_inverse = 0x7ED1B41D;
static_assert(first_factor * first_inverse == 1 && second_factor * second_inverse == 1);

uint32_t folded(uint32_t word) { return word ^ word >> 16; } // which is its own inverse

size_t checked(size_t packet_bytes)
{
    check_packet_bytes(packet_bytes);
    return packet_bytes;
}

} // namespace

soft_format::soft_format(const code& c, size_t packet_bytes)
    : d_packet_bytes(checked(packet_bytes)),
      d_frame_bytes(headerless_layout(c, block_bytes()).frame_bytes),
      d_tau(c.tau()),
      d_salt(mixed(uint64_t{ hashed_id(c) } << 32 | packet_bytes)),
      d_whitening(d_frame_bytes)
{
}

// Not a CRC, which is linear like the code: a sum of sound packets could pass that.
std::array<uint8_t, soft_format::packet_check_bytes>
soft_format::check_of(uint32_t counter, const uint8_t* packet) const
{
    uint64_t hash = mixed(uint64_t{ d_salt } << 32 | counter % place::lap), part = 0;
    size_t at = 0;
    for (; at + 8 <= d_packet_bytes; at += 8)
        hash = mixed(hash ^
                     (uint64_t{ get<4>(packet + at) } << 32 | get<4>(packet + at + 4)));
    for (; at < d_packet_bytes; at++)
        part = part << 8 | packet[at];
    std::array<uint8_t, packet_check_bytes> check;
    put<packet_check_bytes>(check.data(), mixed(hash ^ part));
    return check;
}

void soft_format::seal(uint32_t counter, uint8_t* block) const
{
    const auto check = check_of(counter, block);
    std::copy(check.begin(), check.end(), block + d_packet_bytes);
}

bool soft_format::is_sealed(uint32_t counter, const uint8_t* block) const
{
    const auto check = check_of(counter, block);
    return std::equal(check.begin(), check.end(), block + d_packet_bytes);
}

uint32_t soft_format::word_of(const place& p) const
{
    const uint32_t fields = p.closing << 20 | p.is_young << 19 | p.counter;
    return folded(folded(folded(fields ^ d_salt) * first_factor) * second_factor);
}

std::optional<place> soft_format::place_of(uint32_t word) const
{
    const uint32_t fields =
        folded(folded(folded(word) * second_inverse) * first_inverse) ^ d_salt;
    if (fields >> 20 > d_tau)
        return std::nullopt;
    return place{ bool(fields >> 19 & 1), fields % place::lap, fields >> 20 };
}

void soft_format::write(const place& p, const uint8_t* frame, uint8_t* air) const
{
    const size_t checked = header_bytes + d_frame_bytes;
    put<4>(air, sync_word);
    put<4>(air + 4, word_of(p));
    d_whitening.apply(frame, air + header_bytes, d_frame_bytes);
    put<check_bytes>(air + checked, crc32(air, checked) ^ d_salt);
}

bool soft_format::passes(const uint8_t* air) const
{
    const size_t checked = header_bytes + d_frame_bytes;
    return (crc32(air, checked) ^ d_salt) == get<check_bytes>(air + checked);
}

void soft_format::read(const uint8_t* air, uint8_t* frame) const
{
    d_whitening.apply(air + header_bytes, frame, d_frame_bytes);
}

} // namespace gr::streamcode::soft
