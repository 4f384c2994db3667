#pragma once

#include "blocks/pdu.h"
#include "wire/frame.h"
#include <gnuradio/streamcode/decoder.h>

#include <chrono>
#include <deque>

namespace gr::streamcode {

//! The latest frames that a decoder refused. Their encoder may have changed code first.
class refused_frames
{
public:
    using counter = uint64_t decoder_stats::*;

    void keep(const pmt::pmt_t& message, size_t bytes, counter counted_as)
    {
        d_frames.push_back({ message, bytes, counted_as, clock::now() });
        d_bytes += bytes;
        forget_the_old();
    }

    //! Takes out the frames of that code, which then no longer count as refused.
    std::vector<pmt::pmt_t> take(const code& c)
    {
        forget_the_old();
        const frame_format format(c);
        std::vector<pmt::pmt_t> taken;
        for (refused& each : std::exchange(d_frames, {})) {
            const pdu read = *read_pdu(each.message);
            if (frame f;
                format.parse(read.data, read.bytes, f) == frame_format::verdict::sound) {
                taken.push_back(each.message);
                d_taken.*each.counted_as += 1;
                d_bytes -= each.bytes;
            } else {
                d_frames.push_back(std::move(each));
            }
        }
        return taken;
    }

    //! The decoder has seen a taken frame twice, and only the second time counts.
    decoder_stats less_the_taken(decoder_stats stats) const
    {
        stats.corrupt -= d_taken.corrupt;
        stats.mismatched -= d_taken.mismatched;
        return stats;
    }

private:
    using clock = std::chrono::steady_clock;
    static constexpr size_t most_frames = 4096, most_bytes = 16 << 20;
    static constexpr std::chrono::seconds longest_wait{ 5 };

    struct refused {
        pmt::pmt_t message;
        size_t bytes;
        counter counted_as;
        clock::time_point time;
    };

    void forget_the_old()
    {
        const clock::time_point oldest = clock::now() - longest_wait;
        while (!d_frames.empty() &&
               (d_frames.size() > most_frames || d_bytes > most_bytes ||
                d_frames.front().time < oldest)) {
            d_bytes -= d_frames.front().bytes;
            d_frames.pop_front();
        }
    }

    std::deque<refused> d_frames;
    size_t d_bytes = 0;
    decoder_stats d_taken;
};

} // namespace gr::streamcode
