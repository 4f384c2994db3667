#include "framing/pdu_format.h"

#include "common/require.h"
#include "wire/big_endian.h"
#include "wire/crc32.h"

#include <algorithm>

namespace gr::streamcode::framing {

uint32_t pdu_format::checked_length(size_t bytes)
{
    uint8_t length[2];
    put<2>(length, bytes);
    return bytes << 20 | (crc32(length, 2) & 0xFFFFF);
}

pdu_format::pdu_format(const pdu_layout& layout)
    : d_layout(layout),
      d_preamble_bytes(layout.preamble_bytes.value_or(layout.bursts ? 16 : 4)),
      d_tail_bytes(layout.tail_bytes.value_or(layout.bursts ? 16 : 0))
{
    require("preamble_bytes", d_preamble_bytes, 0, 30'000);
    require("tail_bytes", d_tail_bytes, 0, 30'000);
}

uint64_t pdu_format::idle_word() const
{
    uint64_t word = 0;
    for (size_t i = 0; i < sizeof word; i++)
        word = word << 8 | idle_byte(i);
    return word;
}

void pdu_format::write(const uint8_t* frame,
                       size_t bytes,
                       std::vector<uint8_t>& air) const
{
    // It changes every two bits, so also with each symbol of QPSK.
    constexpr uint8_t preamble = 0x33;
    air.assign(air_bytes(bytes), preamble);
    put<8>(air.data() + d_preamble_bytes, access_code);
    uint8_t* header = air.data() + d_preamble_bytes + sizeof access_code;
    if (!d_layout.inner_code) {
        put<4>(header, bytes << 16 | bytes);
        std::copy_n(frame, bytes, header + length_bytes);
        return whiten(header + length_bytes, bytes);
    }
    uint8_t plain[max_frame_bytes];
    put<4>(plain, checked_length(bytes));
    encode_inner(plain, length_bytes, header);
    std::copy_n(frame, bytes, plain);
    whiten(plain, bytes);
    encode_inner(plain, bytes, header + coded_bytes(length_bytes));
}

} // namespace gr::streamcode::framing
