#include "framing/pdu_pacer.h"

#include "common/air_time.h"
#include "common/require.h"

#include <algorithm>

namespace gr::streamcode::framing {
namespace {

constexpr double longest_wait_ms = 500;

//! After a stall of the machine it makes up for so much time, and lets the rest go.
constexpr double longest_lag_ms = 100;

//! Idle bytes behind the last frame, which push it through a modem's filters.
constexpr uint64_t closing_bytes = 64;

// The blocks behind it have fallen behind once they are later than the tolerance for all
// of the patience. A sink that takes large pieces is late only between them.
constexpr double tolerance_ms = 10, patience_ms = 400;

//! Frames fall due a little faster than they go, so that no queue stands for ever.
constexpr double haste = 1.01;

} // namespace

pdu_pacer::pdu_pacer(const pdu_format& format, double bit_rate, double lead_ms)
    : d_format(format), d_lead_ms(lead_ms)
{
    require("lead_ms", lead_ms, 1, 10'000);
    set_bit_rate(bit_rate);
}

void pdu_pacer::set_bit_rate(double bit_rate)
{
    require("bit_rate", bit_rate, 1, 1'000'000'000'000);
    const double reached_ms = time_of(d_air.position());
    d_bit_rate = bit_rate;
    d_origin_ms += reached_ms - time_of(d_air.position());
}

void pdu_pacer::begin(mode pace, double origin_ms)
{
    d_mode = pace;
    d_origin_ms = d_due_ms = d_on_time_ms = origin_ms;
}

void pdu_pacer::restart()
{
    d_air.restart();
    d_is_ending = false;
}

bool pdu_pacer::add(air_queue::frame f, double now_ms)
{
    forget_unused_air(now_ms);
    const double wait_ms =
        d_mode == mode::radio ? time_of(d_air.free_position()) - time_of(d_air.position())
                              : time_of(d_air.free_position()) - now_ms - d_lead_ms;
    const bool is_in_time = wait_ms <= longest_wait_ms;
    if (!is_in_time && d_mode != mode::simulated)
        return false;

    double earliest = 0;
    if (d_mode == mode::radio) {
        // To wait behind PDUs that came in a clump is not to be late.
        f.due_ms = std::min(std::max(d_due_ms, now_ms), now_ms + wait_ms);
        d_due_ms = f.due_ms + air_ms(d_format.air_bytes(f.bytes), d_bit_rate) / haste;
    } else if (d_mode == mode::simulated) {
        earliest = position_at(now_ms);
    } else if (d_tail_end == 0) {
        earliest = position_at(now_ms + d_lead_ms / 2); // for a receiver to lock on
    }
    d_air.add(std::move(f), d_format.has_bursts() ? 0 : earliest);
    d_tail_end = d_air.free_position() + closing_bytes;
    return is_in_time;
}

air_queue::piece pdu_pacer::write(uint8_t* out, size_t most, double now_ms, size_t unread)
{
    forget_unused_air(now_ms);
    if (d_mode == mode::radio) {
        drop_overdue(now_ms);
    } else if (d_mode == mode::machine) {
        if (air_ms(unread, d_bit_rate) <= d_lead_ms + longest_lag_ms / 2 || unread <= 1)
            d_on_time_ms = now_ms;
        d_is_piling_up |= now_ms - d_on_time_ms > 2 * patience_ms;
    }

    // Idle bytes stop at half the lead, so a frame that is a little late wastes no air.
    const double lead_ms = d_air.is_empty() ? d_lead_ms / 2 : d_lead_ms;
    double room = most;
    if (d_mode == mode::radio)
        room = std::max(1.0, air_bytes_in(lead_ms, d_bit_rate)) - unread;
    else if (d_mode == mode::machine)
        room = position_at(now_ms + lead_ms) - d_air.position();

    const uint64_t idle_end = fills_the_air() ? UINT64_MAX : owes_tail() ? d_tail_end : 0;
    return d_air.write(out, std::clamp<double>(room, 0, most), idle_end);
}

double pdu_pacer::time_of(uint64_t position) const
{
    return d_origin_ms + air_ms(position, d_bit_rate);
}

double pdu_pacer::position_at(double time_ms) const
{
    return std::max(0.0, air_bytes_in(time_ms - d_origin_ms, d_bit_rate));
}

bool pdu_pacer::fills_the_air() const
{
    return (d_mode == mode::machine || d_mode == mode::radio) && !d_format.has_bursts() &&
           !d_is_ending;
}

bool pdu_pacer::owes_tail() const
{
    return d_is_ending && !d_format.has_bursts() && d_air.position() < d_tail_end;
}

//! Air that went unused between bursts, or in a long stall, cannot be used later.
void pdu_pacer::forget_unused_air(double now_ms)
{
    if (d_mode != mode::machine)
        return;
    const double allowed_ms =
        d_format.has_bursts() && d_air.is_empty() ? 0 : longest_lag_ms;
    d_origin_ms += std::max(0.0, now_ms - time_of(d_air.position()) - allowed_ms);
}

void pdu_pacer::drop_overdue(double now_ms)
{
    for (; !d_air.is_empty(); d_overdue++) {
        const size_t written = d_air.written_of_first();
        if (now_ms <= d_air.first().due_ms + air_ms(written, d_bit_rate) + tolerance_ms)
            break;
        if (written > 0 || now_ms - d_on_time_ms < patience_ms)
            return;
        d_air.drop_first();
    }
    d_on_time_ms = now_ms;
}

} // namespace gr::streamcode::framing
