#include "framing/frame_search.h"

#include "wire/crc32.h"

namespace gr::streamcode::framing {
namespace {

uint32_t crc_of(uint8_t first, size_t others, uint8_t other = 0)
{
    std::vector<uint8_t> bytes(1 + others, other);
    bytes[0] = first;
    return crc32(bytes.data(), bytes.size());
}

} // namespace

frame_search::frame_search(size_t air_bytes)
    : d_air_bytes(air_bytes),
      d_checked_bytes(air_bytes - stream_format::check_bytes),
      d_entering(share_of_byte(0)),
      d_leaving(share_of_byte(d_checked_bytes)),
      d_crc_of_zeros(crc_of(0, d_checked_bytes - 1)),
      d_inversion(~(crc_of(0xFF, d_checked_bytes - 1, 0xFF) ^ d_crc_of_zeros)),
      d_history(16 * air_bytes)
{
}

frame_search::table frame_search::share_of_byte(size_t bytes_after)
{
    const uint32_t of_zero = crc_of(0, bytes_after);
    table shares{};
    for (int bit = 1; bit < 256; bit *= 2) {
        const uint32_t of_bit = crc_of(bit, bytes_after) ^ of_zero;
        for (int lower = 0; lower < bit; lower++)
            shares[bit + lower] = of_bit ^ shares[lower];
    }
    return shares;
}

std::optional<frame_search::match> frame_search::advance(const uint8_t* bits,
                                                         size_t count)
{
    const uint64_t air_bits = 8 * uint64_t{ d_air_bytes };
    std::optional<match> found;
    bit_history::cursor at = d_history.begin();
    for (size_t i = 0; i < count; i++) {
        at.push(bits[i]);
        const uint64_t start = at.position - air_bits;
        const uint8_t last_checked = at.latest >> 8 * stream_format::check_bytes;
        uint32_t& sum = d_sums[at.position % 8];
        sum = d_entering[uint8_t(sum ^ last_checked)] ^ sum >> 8 ^
              d_leaving[at.byte_ending_at(start)];
        const uint32_t wrong =
            (at.byte_ending_at(start + 8) << 4 | at.byte_ending_at(start + 12)) ^
            stream_format::sync_word;
        if (wrong == 0 || wrong == 0xFFF) {
            const uint32_t code_id = sum ^ d_crc_of_zeros ^ uint32_t(at.latest);
            found = { wrong ? code_id ^ d_inversion : code_id, wrong != 0 };
            break;
        }
    }
    d_history.end(at);
    return found;
}

} // namespace gr::streamcode::framing
