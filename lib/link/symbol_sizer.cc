#include "link/symbol_sizer.h"

#include "link/knob.h"
#include <algorithm>
#include <utility>
#include <cmath>

namespace gr::streamcode::link {
namespace {

constexpr uint32_t least_piece_bytes = 16;

//! A size is charged this share of its cost again for each symbol in an average frame.
const double charge_per_symbol = knob("CH", 0.03);

//! While old and new symbols share a window, both waste. So a change must gain this much.
const double VV=knob("VV",0.4);
const double HD=knob("HD",25);
const double least_gain = knob("GAIN", 0.04);

} // namespace

void symbol_sizer::note(size_t bytes, size_t limit, size_t window)
{ d_window = window;
    d_sizes[d_count++ % d_sizes.size()] = bytes;
    d_fresh_frames++;
    d_fresh_bytes += bytes;
    const bool too_wide = limit < d_piece_bytes;
    d_limit = limit;
    if (too_wide || 2 * d_fresh_frames >= d_sizes.size() ||
        2 * d_fresh_bytes >= d_judged_bytes)
        choose();
}

void symbol_sizer::choose()
{
    const size_t count = std::min(d_count, d_sizes.size());
    auto sorted = d_sizes;
    std::sort(sorted.begin(), sorted.begin() + count);
    uint64_t squares = 0;
    d_fresh_frames = d_fresh_bytes = d_judged_bytes = 0;
    for (size_t i = 0; i < count; i++) {
        d_judged_bytes += sorted[i];
        squares += uint64_t{ sorted[i] } * sorted[i];
    }
    d_typical_bytes = squares / d_judged_bytes;

    // A good size divides a common frame, or the largest, into equal pieces.
    const bool usable = d_piece_bytes > 0 && d_piece_bytes <= d_limit;
    double least_cost = usable ? cost_of(d_piece_bytes) * (1 - least_gain) : 1e30;
    uint32_t last = 0;
    for (const size_t eighths : { 8, 7, 6, 4, 2 }) {
        const uint32_t bytes = sorted[(count - 1) * eighths / 8];
        if (std::exchange(last, bytes) == bytes)
            continue;
        const uint32_t fewest = (bytes + d_limit - 1) / d_limit,
                       most = sorted[0] == sorted[count - 1] ? fewest : fewest + 7;
        for (uint32_t pieces = fewest; pieces <= most; pieces++) {
            const uint32_t size = std::min<size_t>(
                d_limit, std::max(least_piece_bytes, (bytes + pieces - 1) / pieces));
            if (const double cost = cost_of(size); cost < least_cost) {
                least_cost = cost;
                d_piece_bytes = size;
            }
        }
    }
}

uint64_t symbol_sizer::cost_of(uint32_t piece_bytes) const
{
    const size_t count = std::min(d_count, d_sizes.size()), group = std::max<size_t>(1, std::min(d_window, count));
    uint32_t symbols = 0, cost = 0;
    for (size_t first = 0; first < count; first += group) {
        uint32_t in_group = 0, widest = 0;
        for (size_t i = first; i < std::min(count, first + group); i++) {
            const uint32_t pieces = (d_sizes[i] + piece_bytes - 1) / piece_bytes;
            in_group += pieces;
            widest = std::max(widest, (d_sizes[i] + pieces - 1) / pieces);
        }
        symbols += in_group;
        cost += in_group * (widest + 1);
    }
    return (cost + HD * count) * (1 + charge_per_symbol * symbols / count + VV * std::min(1.0, 1.0 * symbols / count - 1) / std::sqrt(group));
}

} // namespace gr::streamcode::link
