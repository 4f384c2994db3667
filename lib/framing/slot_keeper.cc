#include "framing/slot_keeper.h"

#include <algorithm>
#include <utility>

namespace gr::streamcode::framing {
namespace {

//! So many slots, or tau if that is more, may be missing from the bits and still be
//! added.
constexpr int few_slots = 16;

} // namespace

slot_keeper::slot_keeper(frame_finder& finder, uint64_t slot_bits, int tau, int n)
    : d_finder(finder),
      d_slot_bits(slot_bits),
      d_tau(tau),
      d_n(n),
      d_most_missing(std::max(few_slots, tau)),
      d_slot_end(slot_bits)
{
}

std::optional<slot_keeper::slot> slot_keeper::next()
{
    while (d_ready.empty()) {
        const uint64_t latest = d_slot_end + d_slot_bits / 2;
        std::optional<expectation> expected;
        if (d_next && !d_is_over)
            expected = { *d_next, d_next->after(d_erased) };
        if (const auto frame = d_finder.find(latest, expected))
            take(*frame);
        else if (d_finder.position() >= latest)
            miss();
        else
            return std::nullopt;
    }
    const slot first = d_ready.front();
    d_ready.pop_front();
    return first;
}

void slot_keeper::finish()
{
    if (d_finder.position() >= d_slot_end)
        miss();
    close();
}

void slot_keeper::close()
{
    while (is_closing())
        erase(std::nullopt);
}

void slot_keeper::miss()
{
    d_is_over |= d_next && d_finder.has_tail_at(d_slot_end - d_slot_bits);
    if (!d_is_over)
        erase(d_slot_end);
    d_slot_end += d_slot_bits;
}

void slot_keeper::erase(std::optional<uint64_t> end)
{
    if (is_closing())
        d_marks.closing = d_next->after(d_erased).closing;
    d_erased++;
    d_stats.erased++;
    add({ {}, std::nullopt, end });
}

void slot_keeper::add(slot s)
{
    s.marks = std::exchange(d_marks, {});
    d_is_over = s.marks.closing > 0 && s.marks.closing >= d_tau;
    d_protected -= d_protected > 0;
    d_ready.push_back(s);
}

//! Those between the last frame that was heard and this one. Empty unless it follows.
std::optional<uint64_t> slot_keeper::slots_before(const place& p) const
{
    const uint64_t most = d_erased + d_most_missing;
    if (!d_next || d_has_restarted)
        return std::nullopt;
    // Of all numbers that the counter allows, the largest is safe: it joins no diagonals.
    const uint64_t fewer = (d_next->counter + most - p.counter) % place::lap;
    const bool follows = fewer <= most && d_next->after(most - fewer).is_same_slot(p);
    return follows ? std::optional(most - fewer) : std::nullopt;
}

void slot_keeper::take(const sighting& frame)
{
    const place& p = frame.where;
    const std::optional<uint64_t> between = slots_before(p);
    // An interferer's damaged frames must not cost what the certain ones can recover.
    if (!frame.is_certain && d_protected > 0 && !d_is_over &&
        (!between || *between > d_erased))
        return;

    uint64_t missing = 0;
    std::optional<uint32_t> resync;
    if (between) {
        missing = *between - std::min(*between, d_erased);
        d_marks.paused = d_erased - std::min(*between, d_erased);
        d_stats.paused += d_marks.paused;
    } else if (d_is_over || (d_next && d_finder.has_tail_at(d_slot_end - d_slot_bits))) {
        missing = std::min(p.age(), d_most_missing);
        d_marks.begins = true;
        d_marks.resync = p.is_young ? p.age() - missing : p.age();
    } else {
        // A sender that only jumped may have had its earlier frames delivered already.
        const bool is_new = !d_next || d_next->after(d_erased).session() != p.session();
        const uint32_t age = is_new ? p.age() : place::young_slots;
        if (age < place::young_slots && age - d_erased <= d_most_missing)
            missing = age - d_erased;
        // A reader takes its first slot for a sender's first.
        if (d_next || d_has_restarted || !p.is_young || d_erased + missing != age)
            resync = age;
        d_stats.resyncs += d_next.has_value();
    }

    d_next.reset();
    d_stats.missing += missing;
    while (missing-- > 0)
        erase(std::nullopt);
    if (resync)
        d_marks.resync = resync;
    d_marks.closing = p.closing;
    add({ {}, frame, frame.end });
    (frame.is_certain ? d_stats.passed : d_stats.erased)++;
    d_stats.inverted += frame.is_inverted;
    if (frame.is_certain)
        d_protected = d_n;
    d_next = p.after(1);
    d_erased = 0;
    d_has_restarted = false;
    d_slot_end = frame.end + d_slot_bits;
}

void slot_keeper::restart()
{
    d_ready.clear();
    d_has_restarted = true;
    d_protected = 0;
    d_marks = { place::young_slots };
    if (d_next)
        d_next->closing = 0;
}

} // namespace gr::streamcode::framing
