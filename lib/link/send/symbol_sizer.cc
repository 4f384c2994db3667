#include "link/send/symbol_sizer.h"

#include "link/time.h"

#include <algorithm>
#include <utility>

namespace gr::streamcode::link {

//! More symbols take more work. So the cost of a size rises by this share for each symbol
//! in an average frame.
constexpr double charge_per_symbol = 0.02;

//! Once any frame is cut into symbols, one repair frame no longer repairs one lost frame.
//! That adds so many bytes for each frame to the cost.
constexpr size_t charge_for_cutting = 10;

//! What a repair frame costs besides its sums, with IP and UDP. No size can save that.
constexpr size_t header_bytes = 60;

//! Sums over symbols of two sizes waste bytes, so a new size must gain this much.
constexpr double least_gain = 0.04;

void symbol_sizer::note(size_t bytes, size_t limit, const neighbours& window)
{
    d_alike = bytes == d_sizes[(d_count - 1) % d_sizes.size()] ? d_alike + 1 : 1;
    if (d_alike > 2 * d_sizes.size() && bytes <= d_piece_bytes && d_piece_bytes <= limit)
        return; // equal frames that stay whole leave nothing to choose
    d_sizes[d_count++ % d_sizes.size()] = bytes;
    d_fresh_frames++;
    d_fresh_bytes += bytes;
    if (d_piece_bytes <= limit && 2 * d_fresh_frames < d_sizes.size() &&
        2 * d_fresh_bytes < d_judged_bytes)
        return;
    const size_t mean = (window.bytes + bytes) / (window.symbols + 1),
                 most = std::clamp<size_t>(
                     std::max<size_t>(d_piece_bytes, 2 * mean), least_piece_bytes, limit),
                 least =
                     std::clamp<size_t>(window.widest * 4 / 9, least_piece_bytes, most);
    choose(least, most, window.frames + 1);
}

void symbol_sizer::choose(size_t least, size_t most, size_t window_frames)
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

    // If the size already keeps nearly every frame whole, raise it to keep all whole.
    const size_t largest = sorted[count - 1], ample = largest + largest / 4;
    if (d_piece_bytes >= sorted[count * 3 / 4] && d_piece_bytes >= largest * 3 / 4)
        d_piece_bytes = std::clamp(ample, least, most);

    // A good size divides a common frame, or the largest, into equal pieces.
    const bool usable = d_piece_bytes > 0 && d_piece_bytes <= most;
    double least_cost =
        usable ? cost_of(d_piece_bytes, window_frames) * (1 - least_gain) : never;
    uint32_t last = 0;
    for (const size_t eighths : { 8, 7, 6, 4, 2 }) {
        const uint32_t bytes = sorted[(count - 1) * eighths / 8];
        if (std::exchange(last, bytes) == bytes)
            continue;
        const uint32_t fewest = (bytes + most - 1) / most,
                       tries = sorted[0] == sorted[count - 1] ? 1 : 8;
        for (uint32_t pieces = fewest; pieces < fewest + tries; pieces++) {
            const uint32_t size = std::max<size_t>(least, (bytes + pieces - 1) / pieces);
            if (const double cost = cost_of(size, window_frames); cost < least_cost) {
                least_cost = cost;
                d_piece_bytes = size;
            }
        }
    }
}

//! The bytes that repair each recent frame once, with sums as wide as its window needs.
double symbol_sizer::cost_of(uint32_t piece_bytes, size_t window_frames) const
{
    const size_t count = std::min(d_count, d_sizes.size());
    uint32_t symbols = 0, cost = header_bytes * count;
    for (size_t first = 0; first < count; first += window_frames) {
        uint32_t in_window = 0, widest = 0;
        for (size_t i = first; i < std::min(count, first + window_frames); i++) {
            const uint32_t pieces = (d_sizes[i] + piece_bytes - 1) / piece_bytes;
            in_window += pieces;
            widest = std::max(widest, (d_sizes[i] + pieces - 1) / pieces);
        }
        symbols += in_window;
        cost += in_window * (widest + 1);
    }
    if (symbols > count)
        cost += charge_for_cutting * count;
    return cost * (1 + charge_per_symbol * symbols / count);
}

} // namespace gr::streamcode::link
