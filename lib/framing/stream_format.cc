#include "framing/stream_format.h"

#include "diagonal/headerless.h"
#include "wire/big_endian.h"
#include "wire/code_id.h"
#include "wire/crc32.h"

#include <algorithm>
#include <functional>
#include <utility>

namespace gr::streamcode::framing {
namespace {

//! No code has it, since it would stand for a = 2 and b = 1.
constexpr uint32_t id_of_no_code = 0x204000;

size_t size_of_frame(const std::optional<code>& c, size_t packet_bytes)
{
    check_packet_bytes(packet_bytes);
    return c ? c->coded_size(packet_bytes) : packet_bytes;
}

} // namespace

stream_format::stream_format(const std::optional<code>& c, size_t packet_bytes)
    : d_packet_bytes(packet_bytes),
      d_frame_bytes(size_of_frame(c, packet_bytes)),
      d_tau(c ? c->tau() : 0),
      d_code_ids(c ? c->ids() : std::vector{ id_of_no_code }),
      d_whitening(d_frame_bytes)
{
}

bool stream_format::accepts(uint32_t code_id) const
{
    return std::count(d_code_ids.begin(), d_code_ids.end(), code_id) > 0;
}

std::string stream_format::name_of(uint32_t code_id)
{
    if (code_id == id_of_no_code)
        return "\"none\"";
    return code_id >> 24 == 0 && is_code_id(code_id) ? code_name(code_id) : "";
}

void stream_format::write(const place& p, const uint8_t* frame, uint8_t* air) const
{
    const size_t checked = header_bytes + d_frame_bytes;
    put<header_bytes>(air, sync_word << 20 | p.is_young << 19 | p.counter);
    d_whitening.apply(frame, air + header_bytes, d_frame_bytes);
    air[header_bytes] ^= p.closing; // a closing frame's packet is zeros
    put<check_bytes>(air + checked,
                     crc32(air, checked) ^ (p.closing > 0 ? ~code_id() : code_id()));
}

std::optional<place>
stream_format::read(const uint8_t* air, bool is_closing, uint8_t* frame) const
{
    const uint32_t header = get<header_bytes>(air);
    d_whitening.apply(air + header_bytes, frame, d_frame_bytes);
    const uint32_t closing = is_closing ? std::exchange(frame[0], 0) : 0;
    if (is_closing && (closing == 0 || closing > d_tau || !has_packet_of_zeros(frame)))
        return std::nullopt;
    return place{ bool(header >> 19 & 1), header % place::lap, closing };
}

bool stream_format::has_packet_of_zeros(const uint8_t* frame) const
{
    return std::all_of(frame, frame + d_packet_bytes, std::logical_not());
}

} // namespace gr::streamcode::framing
