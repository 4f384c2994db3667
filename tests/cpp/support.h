#pragma once

#include "channels/random.h"
#include <gnuradio/streamcode/decoder.h>
#include <gnuradio/streamcode/encoder.h>

#if defined(__has_feature)
#if __has_feature(address_sanitizer)
#include <sanitizer/allocator_interface.h>
#define CAN_WATCH_MEMORY
#endif
#endif

namespace gr::streamcode::testing {

using bytes = std::vector<uint8_t>;

inline bytes random_bytes(random_source& random, size_t count)
{
    bytes made(count);
    for (uint8_t& byte : made)
        byte = random.next();
    return made;
}

inline bytes from_hex(const std::string& hex)
{
    bytes decoded;
    for (size_t i = 0; i < hex.size(); i += 2)
        decoded.push_back(std::stoi(hex.substr(i, 2), nullptr, 16));
    return decoded;
}

//! Any matrix will do for the codec. This one has its share of zeros and ones.
inline code random_code(random_source& random, int a, int b, int tau, int lanes)
{
    const uint64_t order = lanes == 1 ? 256 : 65536;
    std::vector<uint64_t> parity((tau - a + 1) * b);
    for (uint64_t& entry : parity)
        entry = random.next() % (random.uniform() < 0.3 ? 2 : order);
    return code(a, b, tau, order, lanes == 1 ? 0x11D : 0x1002D, parity);
}

inline bytes encode(encoder& e, const bytes& payload)
{
    bytes frame(e.next_frame_size(payload.size()));
    e.encode(payload.data(), payload.size(), frame.data());
    return frame;
}

inline bytes encode_filler(encoder& e)
{
    bytes frame(e.next_frame_size(0));
    e.encode_filler(frame.data());
    return frame;
}

struct recorder : decoder::listener {
    struct delivery {
        uint32_t slot;
        bytes payload;
        bool recovered;
        int delay;
    };

    std::vector<delivery> packets;
    std::vector<std::pair<uint32_t, uint64_t>> lost_runs;

    void on_packet(const packet& p) override
    {
        packets.push_back(
            { p.slot, { p.payload, p.payload + p.bytes }, p.recovered, p.delay });
    }

    void on_lost(uint32_t slot, uint64_t count) override
    {
        lost_runs.emplace_back(slot, count);
    }
};

inline uint64_t frames_counted(const decoder_stats& s)
{
    return s.received + s.fillers + s.duplicate + s.late + s.corrupt + s.mismatched;
}

} // namespace gr::streamcode::testing
