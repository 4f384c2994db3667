#pragma once

#include "wire/crc32.h"
#include <gnuradio/streamcode/decoder.h>

#include <map>

namespace gr::streamcode {

/*!
 * Keeps a packet from being delivered twice when the decoder undoes a leap.
 *
 * If the leap was true after all, its packets can arrive again. If it was false, other
 * packets will come in the same slots. So the guard remembers slot and content.
 */
class repeat_guard : public decoder::listener
{
public:
    explicit repeat_guard(decoder_stats& stats) : d_stats(stats) {}

    //! A listener that passes on to \p out, and remembers the packets if \p undoable.
    listener& filter(listener& out, uint32_t session, bool undoable)
    {
        d_out = &out;
        d_session = session;
        d_undoable = undoable;
        return undoable || !d_delivered.empty() ? *this : out;
    }

private:
    static constexpr size_t capacity = 4096;

    void on_packet(const packet& p) override
    {
        const std::pair key{ d_session, p.slot };
        if (const auto found = d_delivered.find(key);
            found != d_delivered.end() && found->second == crc32(p.payload, p.bytes)) {
            (p.recovered ? d_stats.recovered : d_stats.received)--;
            d_stats.duplicate += !p.recovered;
            return;
        }
        if (d_undoable)
            d_delivered[key] = crc32(p.payload, p.bytes);
        if (d_delivered.size() > capacity)
            d_delivered.erase(d_delivered.begin());
        d_out->on_packet(p);
    }

    void on_lost(uint32_t first_slot, uint64_t count) override
    {
        d_out->on_lost(first_slot, count);
    }

    decoder_stats& d_stats;
    listener* d_out = nullptr;
    uint32_t d_session = 0;
    bool d_undoable = false;
    std::map<std::pair<uint32_t, uint32_t>, uint32_t> d_delivered;
};

} // namespace gr::streamcode
