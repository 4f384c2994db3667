#include "framing/stream_finder.h"

#include <algorithm>
#include <bitset>

namespace gr::streamcode::framing {
namespace {

//! A damaged frame can look like one of another code, but not so often in the same way.
constexpr uint32_t frames_to_name_a_code = 4;

//! A tail is known by its first 64 bits, with up to so many wrong.
constexpr size_t tail_bits = 64, tail_errors = 8;

} // namespace

stream_finder::stream_finder(const stream_format& frames)
    : d_format(frames),
      d_search(frames.air_bytes()),
      d_air(frames.air_bytes()),
      d_frame(frames.frame_bytes())
{
}

std::optional<sighting> stream_finder::find(uint64_t until,
                                            const std::optional<expectation>&)
{
    while (d_left > 0 && position() < until) {
        const uint64_t from = position();
        const auto found =
            d_search.advance(d_bits, std::min<uint64_t>(d_left, until - from));
        offer(d_bits + (position() - from), d_left - (position() - from));
        if (!found)
            break;
        const bool is_closing = d_format.accepts(~found->code_id);
        if (!is_closing && !d_format.accepts(found->code_id)) {
            note_foreign(found->code_id);
            continue;
        }
        d_search.history().read(position(), d_air.data(), d_air.size());
        for (uint8_t& byte : d_air)
            byte ^= found->is_inverted ? 0xFF : 0;
        const auto where = d_format.read(d_air.data(), is_closing, d_frame.data());
        if (!where)
            continue;
        if (!d_format.has_packet_of_zeros(d_frame.data()))
            d_last_packet_end = position();
        return sighting{ position(), *where, found->is_inverted, true };
    }
    return std::nullopt;
}

// A sender whose input has ended writes tau plain frames of zeros, and then its tail.
bool stream_finder::has_tail_at(uint64_t start) const
{
    const uint64_t slot_bits = 8 * uint64_t{ d_format.air_bytes() };
    if (position() < start + tail_bits ||
        start + slot_bits / 2 < d_last_packet_end + d_format.tau() * slot_bits)
        return false;
    uint8_t bytes[tail_bits / 8];
    d_search.history().read(start + tail_bits, bytes, sizeof bytes);
    // After a slip, or inverted, the tail's pattern is the same but for its phase.
    for (int phase = 0; phase < 4; phase++) {
        size_t wrong = 0;
        for (uint8_t byte : bytes)
            wrong += std::bitset<8>(byte ^ (0x101 * filler_byte >> phase)).count();
        if (wrong <= tail_errors)
            return true;
    }
    return false;
}

void stream_finder::note_foreign(uint32_t code_id)
{
    const bool continues =
        position() == d_suspect.next_end && code_id == d_suspect.code_id;
    if (!continues &&
        (position() < d_suspect.next_end || stream_format::name_of(code_id).empty()))
        return;
    d_suspect = { code_id,
                  continues ? d_suspect.frames + 1 : 1,
                  position() + 8 * d_format.air_bytes() };
    if (d_suspect.frames == frames_to_name_a_code) {
        d_foreign_code = stream_format::name_of(code_id);
        d_foreign_frames += frames_to_name_a_code;
    } else if (d_suspect.frames > frames_to_name_a_code) {
        d_foreign_frames++;
    }
}

} // namespace gr::streamcode::framing
