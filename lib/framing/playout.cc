#include "framing/playout.h"

#include <algorithm>

namespace gr::streamcode::framing {

void playout::step(const slot_marks& marks, bool is_heard)
{
    if (marks.begins || marks.resync)
        start_anew(marks);
    else if (marks.paused > 0)
        take_back(std::min<uint64_t>(marks.paused, d_erased));

    d_decoder.store(++d_slot);
    d_erased = is_heard ? 0 : d_erased + 1;
    d_has_heard |= is_heard;
    if (marks.closing > 0)
        d_end = d_slot + 1 - marks.closing;
    else if (is_heard)
        d_end = INT64_MAX;

    const int64_t due = d_slot - d_tau;
    const bool is_closing = d_end <= d_slot;
    if (d_is_playing && !is_closing && d_next > due)
        d_decoder.give_gap();
    while (d_next < (is_closing ? d_end : due + 1) && give_next(d_next <= due))
        continue;
}

bool playout::give_next(bool is_due)
{
    const bool must = is_due && is_own(d_next);
    const outcome result = d_decoder.give(d_next, must);
    if (result == outcome::lost && !must) {
        if (is_due)
            d_first_lost = ++d_next;
        return is_due;
    }
    d_counts[size_t(result)]++;
    d_is_playing = true;
    d_next++;
    if (result != outcome::lost)
        d_first_lost = d_next;
    return true;
}

//! What was given out as lost, and is not yet due by the true count, gets its turn again.
void playout::take_back(uint64_t slots)
{
    d_slot -= slots;
    const int64_t next = std::clamp(d_slot + 1 - d_tau, d_first_lost, d_next);
    d_counts[size_t(outcome::lost)] -= d_next - next;
    d_next = next;
}

void playout::start_anew(const slot_marks& marks)
{
    const int64_t unknown = slot_marks::unknown_age;
    const int64_t age = std::min<int64_t>(marks.resync.value_or(0), unknown);
    uint64_t& lost = d_counts[size_t(outcome::lost)];

    // The erased slots just before a sender's first frame that is heard are its own.
    int64_t own = 0;
    if (!marks.begins && (age < unknown || d_have_checks))
        own = std::min({ age, d_erased, d_slot + 1 - d_next });
    // A few slots before the first sender are its preamble.
    const bool has_packets = !marks.begins && (d_has_heard || d_is_playing);
    while (has_packets && d_next < std::min(d_end, d_slot + 1 - own))
        give_next(true);
    if (age < unknown && marks.begins)
        lost += age;
    else if (age < unknown && !d_has_heard)
        lost = std::min<uint64_t>(lost, age - own); // the others came before the sender

    d_decoder.begin(age);
    d_slot = age - 1;
    // The slots before those may have been taken for an interferer's.
    d_first_own = age - own;
    d_next = d_first_lost = d_have_checks ? std::max<int64_t>(0, age - d_tau) : age - own;
    d_end = INT64_MAX;
    d_erased = 0;
    d_is_playing = false;
}

} // namespace gr::streamcode::framing
