#include "blocks/block_clock.h"

#include "blocks/metadata.h"
#include "blocks/symbols.h"

#include <cmath>
#include <utility>

namespace gr::streamcode {
namespace {

std::optional<double> as_time(const pmt::pmt_t& stamp)
{
    const auto time_ms = stamp ? as_number(stamp) : std::nullopt;
    return time_ms && std::abs(*time_ms) <= block_clock::latest_ms ? time_ms
                                                                   : std::nullopt;
}

} // namespace

double block_clock::time_of(const pmt::pmt_t& metadata, notices& log)
{
    const pmt::pmt_t stamp = value_of(metadata, symbols().sim_time_ms);
    const std::optional<double> stamp_ms = as_time(stamp);
    if (d_kind == kind::undecided) {
        d_kind = stamp ? kind::simulated : kind::machine;
        d_now_ms = d_stamp_ms = stamp_ms.value_or(0);
    }
    if (d_kind == kind::machine) {
        if (stamp)
            count_bad_time(log);
        return clock_ms();
    }

    const auto before_ms = std::exchange(d_misfit_ms, std::nullopt);
    const bool fits =
        stamp_ms && d_stamp_ms <= *stamp_ms && *stamp_ms - d_stamp_ms <= longest_step_ms;
    const bool has_jumped = !fits && stamp_ms && before_ms && *before_ms < *stamp_ms;
    if (has_jumped)
        d_offset_ms =
            d_now_ms + std::min(*stamp_ms - *before_ms, longest_step_ms) - *stamp_ms;
    if (fits || has_jumped) {
        d_stamp_ms = *stamp_ms;
        return d_stamp_ms + d_offset_ms;
    }
    d_misfit_ms = stamp_ms;
    count_bad_time(log);
    return d_now_ms;
}

pmt::pmt_t block_clock::stamped(const pmt::pmt_t& metadata) const
{
    if (!is_simulated() && d_bad_times == 0)
        return metadata;
    const pmt::pmt_t& key = symbols().sim_time_ms;
    const pmt::pmt_t rest = without_keys(metadata, { key });
    return is_simulated()
               ? pmt::acons(key, pmt::from_double(d_now_ms - d_offset_ms), rest)
               : rest;
}

void block_clock::count_bad_time(notices& log)
{
    if (d_bad_times++ > 0)
        return;
    log.say(
        is_simulated()
            ? "A PDU's sim_time_ms is missing or no number, goes back, or leaps by more "
              "than a day. Such PDUs are taken at the present time, and counted as "
              "bad_times."
            : "A PDU has sim_time_ms, but the first had none, so this block keeps to the "
              "machine's clock. Such PDUs are counted as bad_times.");
}

} // namespace gr::streamcode
