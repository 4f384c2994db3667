#pragma once

// The one list of each struct's fields. It gives the keys of the port "stats", which the
// monitor reads back, and the keywords of the Python dataclass.

#include "blocks/metadata.h"
#include "blocks/pdu.h"
#include "common/fields.h"
#include <gnuradio/streamcode/channel_stats.h>
#include <gnuradio/streamcode/decoder.h>
#include <gnuradio/streamcode/framing_stats.h>
#include <gnuradio/streamcode/link/receiver.h>
#include <gnuradio/streamcode/link/sender.h>
#include <gnuradio/streamcode/modem.h>
#include <gnuradio/streamcode/pdu_encoder.h>
#include <gnuradio/streamcode/soft_decoder.h>
#include <gnuradio/streamcode/udp.h>

namespace gr::streamcode {

// clang-format off
STREAMCODE_FIELDS(encoder_stats, packets, fillers, too_long, malformed, bad_times);
STREAMCODE_FIELDS(decoder_stats, received, recovered, lost, fillers, duplicate, late,
    corrupt, mismatched, restarts, frame_bytes, packet_bytes, delay_slots, bad_times,
    ended);
STREAMCODE_FIELDS(channel_stats, passed, erased, malformed, overflowed, bad_times);
STREAMCODE_FIELDS(stream_deframer_stats, passed, erased, missing, resyncs, mismatched,
    paused, inverted, ended);
STREAMCODE_FIELDS(soft_decoder_stats, received, recovered, corrected, lost, passed,
    failed, missing, paused, resyncs, inverted, frame_bytes, packet_bytes, delay_slots,
    ended);
STREAMCODE_FIELDS(pdu_framer_stats, frames, dropped, too_long, malformed, bad_times,
    air_bytes, idle_bytes);
STREAMCODE_FIELDS(pdu_deframer_stats, frames, frame_bytes, bad_headers, inverted);
STREAMCODE_FIELDS(demod_stats, offset_hz, snr_db);
STREAMCODE_FIELDS(udp_stats, received, sent, dropped, unsent, malformed);
STREAMCODE_FIELDS(link::sender_stats, datagrams, data_frames, repair_frames, answers,
    datagram_bytes, frame_bytes, reports, ignored_reports, too_long, malformed, bad_times,
    rtt_ms, loss_before, loss_after, overhead, dropped, queue_ms);
STREAMCODE_FIELDS(link::receiver_stats, received, recovered, lost, data_frames,
    repair_frames, duplicate, late, corrupt, mismatched, foreign, unauthentic, refused,
    sessions, reports, bad_times, overtaken, rtt_ms, loss_before, loss_after, overhead,
    delay_ms);
// clang-format on

//! The message for the port "stats".
template <class Stats>
pmt::pmt_t dict_of(const Stats& stats)
{
    pmt::pmt_t dict = pmt::make_dict();
    for_each_field(stats, [&](const std::string& name, auto value) {
        if constexpr (std::is_integral_v<decltype(value)>)
            dict = pmt::acons(pmt::intern(name), from_count(value), dict);
        else
            dict = pmt::acons(pmt::intern(name), pmt::from_double(value), dict);
    });
    return pmt::reverse(dict);
}

//! Empty unless the message has a number for each of the first \p required fields.
template <class Stats>
std::optional<Stats> from_dict(const pmt::pmt_t& message, size_t required = SIZE_MAX)
{
    size_t place = 0;
    bool is_whole = true;
    const Stats read = for_each_field(Stats{}, [&](const std::string& name, auto& field) {
        const pmt::pmt_t entry = value_of(message, pmt::intern(name));
        const auto value = entry ? as_number(entry) : std::nullopt;
        if (value && (std::is_floating_point_v<decltype(+field)> ||
                      (0 <= *value && *value < 1e18)))
            field = *value;
        else if (place < required)
            is_whole = false;
        place++;
    });
    return is_whole ? std::optional(read) : std::nullopt;
}

} // namespace gr::streamcode
