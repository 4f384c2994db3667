#include "link/send/by_schedule.h"

#include "gf/gf256.h"

#include <algorithm>

namespace gr::streamcode::link {
namespace {

//! A table may reach back further than its tau. A receiver keeps a symbol for three times
//! the deadline field of the frame that told of it, so sums stay a little within that.
constexpr double deadlines_summed = 2.45;

//! On a radio, the last repair is planned so much before it is due, for a late timer.
constexpr double timer_slack_ms = 2;

//! Under a tiny MTU, pieces stay this large, and repair goes in parts.
constexpr size_t least_piece_bytes = 16;

constexpr const char* on_late_repair =
    "At this bit_rate, not all of the schedule's repair can arrive within deadline_ms, "
    "so some datagrams get less of it. Take a longer deadline, a shorter schedule, or "
    "an overhead of \"fill\".";

//! A sequence that the wire has a name for, if these factors are one; or else their list.
recipe name_of(const std::vector<uint8_t>& factors)
{
    std::vector<uint8_t> scratch;
    const auto gives_them = [&](const recipe& r) {
        const uint8_t* row = r.row(0, factors.size(), scratch);
        return std::equal(factors.begin(), factors.end(), row);
    };
    recipe r;
    r.factors = recipe::form::cauchy;
    r.seed = factors.empty() ? 0 : gf::inverse(factors.front());
    if (factors.size() <= r.seed && gives_them(r))
        return r;
    r.factors = recipe::form::drawn;
    for (r.seed = 0; r.seed < 256; r.seed++)
        if (gives_them(r))
            return r;
    return { recipe::form::listed, 0, 1, 0, {}, factors };
}

} // namespace

by_schedule::by_schedule(transmitter& t, notices& log)
    : d_out(t),
      d_notices(log),
      d_table(t.settings().schedule),
      d_places(d_table->period())
{
    const int period = d_table->period();
    for (int slot = 0; slot < period; slot++) {
        // Number the packets within reach, as a stream that skips none would.
        std::vector<uint8_t> factors;
        std::vector<run> runs;
        uint64_t head = 0;
        for (int back = d_table->reach(); back > 0; back--) {
            const int summed = ((slot - back) % period + period) % period;
            if (const uint8_t factor = d_table->coefficient(slot, back)) {
                d_places[slot].terms.push_back({ back, factor });
                factors.push_back(factor);
                append(runs, head);
                if (int& last = d_places[summed].last_repair; back <= d_table->tau())
                    last = std::max(last, back);
            }
            head += d_table->is_data(summed);
        }
        for (int ahead = 1; ahead <= d_table->tau(); ahead++)
            d_places[slot].repairs_ahead += !d_table->is_data((slot + ahead) % period);
        recipe longest = d_places[slot].named = name_of(factors);
        longest.runs = runs;
        d_most_terms = std::max(d_most_terms, factors.size());
        d_longest_recipe = std::max(d_longest_recipe, longest.bytes(head));
    }
}

//! A symbol is a piece of a block and one byte more. It should fit every repair frame.
size_t by_schedule::frame_capacity() const
{
    const size_t most = d_out.data_capacity(),
                 least = std::max(most / 2, least_piece_bytes),
                 width = d_out.repair_capacity(d_out.settings().mtu, d_longest_recipe);
    return std::min(most, std::max(width, least + 1) - 1);
}

size_t by_schedule::frames_until(size_t data_frames) const
{
    size_t frames = 0;
    for (; data_frames > 0; frames++)
        data_frames -= d_table->is_data(place_of(d_slots.end() + frames));
    return frames;
}

bool by_schedule::make_way(size_t bytes, const call& c)
{
    return run_repair_slots(c) && d_out.make_way(bytes, c);
}

void by_schedule::send(outgoing& datagram, size_t bytes, const call& c)
{
    const uint64_t symbol = d_out.head();
    d_out.send_data(datagram, bytes, bytes, c);
    d_is_skipping = false;
    d_width = std::max(d_width, d_out.symbol_bytes(symbol));

    // Urgent datagrams may have gone ahead of this one. They are not waited for longer.
    const double due = datagram.sent_at + d_out.horizon_ms(),
                 forgotten = forgotten_at(c.now);
    shorten(&past_slot::due, due);
    shorten(&past_slot::forgotten, forgotten);
    end_slot({ symbol, true, due, forgotten });
}

void by_schedule::send_due(double until, const call& c)
{
    while (!d_slots.empty() && run_repair_slots(c) && d_waiting < d_slots.end() &&
           skip_at() <= until && d_out.await_air(1, c)) {
        d_is_skipping = true;
        end_slot({ d_out.head() });
    }
}

double by_schedule::next_ms() const
{
    if (!d_slots.empty() && is_repair_next())
        return -never;
    return d_waiting < d_slots.end() ? skip_at() : never;
}

void by_schedule::finish_by(double due)
{
    shorten(&past_slot::due, due);
    shorten(&past_slot::forgotten, due + (deadlines_summed - 1) * d_out.horizon_ms());
}

//! When data slots must be left empty, so that the repair behind them arrives in time.
double by_schedule::skip_at() const
{
    const place& p = d_places[place_of(d_slots.end())];
    const size_t length = d_out.repair_length(d_width, d_longest_recipe + d_most_terms);
    const double air_ms = p.repairs_ahead * d_out.repair_ms(length);
    return d_slots[d_waiting].due - (air_ms > 0 ? air_ms + timer_slack_ms : 0);
}

//! When a receiver may forget a symbol, by the deadline field of the latest frame.
double by_schedule::forgotten_at(double now) const
{
    return d_out.air().start_at(now) + deadlines_summed * d_out.told_deadline_ms();
}

//! Brings that time of every packet down to \p latest. It never falls from slot to slot.
void by_schedule::shorten(double past_slot::* time, double latest)
{
    for (uint64_t end = d_slots.end(); end > d_slots.first(); end--) {
        if (past_slot& slot = d_slots[end - 1]; slot.*time > latest)
            slot.*time = latest;
        else if (slot.has_packet)
            break;
    }
}

//! Returns whether a data slot was reached.
bool by_schedule::run_repair_slots(const call& c)
{
    while (is_repair_next() && send_repair(c))
        end_slot({ d_out.head() });
    return !is_repair_next();
}

//! Returns false if the air is not free.
bool by_schedule::send_repair(const call& c)
{
    if (!d_out.await_air(1, c))
        return false;
    const place& p = d_places[place_of(d_slots.end())];

    // A sum arrives the later the wider it is, and without its oldest terms may be
    // narrower.
    for (double arrival = d_out.air().start_at(c.now);;) {
        const double due = choose_terms(p, arrival);
        if (d_is_skipping && d_terms.empty())
            return true;
        const size_t length = d_out.repair_length(d_width, d_recipe.bytes(d_out.head()));
        if (d_out.outlet().pack && !d_out.make_way(length, c))
            return false;
        if (d_out.repair_arrival(length, c.now) <= due)
            break;
        arrival = std::nextafter(due, never);
    }
    d_out.send_repair(d_recipe, d_terms, !d_terms.empty(), c);
    shorten(&past_slot::forgotten, forgotten_at(c.now));
    return true;
}

//! Makes the recipe of a sum that arrives then. Returns when its oldest term is due.
double by_schedule::choose_terms(const place& p, double arrival)
{
    double due = never;
    d_recipe.runs.clear();
    d_recipe.list.clear();
    d_terms.clear();
    for (const term& t : p.terms) {
        const uint64_t at = d_slots.end() - t.back;
        if (size_t(t.back) > d_slots.size() || !d_slots[at].has_packet)
            continue;
        if (const double last = last_sum_at(at); arrival <= last) {
            append(d_recipe.runs, d_slots[at].symbol);
            d_recipe.list.push_back(t.factor);
            d_terms.push_back(d_slots[at].symbol);
            due = std::min(due, last);
        } else if (at >= d_waiting && t.back <= d_table->tau()) {
            d_notices.once(on_late_repair);
        }
    }
    if (d_is_skipping && d_terms.empty())
        return due;
    d_width = d_out.width_of(d_terms);

    // Empty slots leave holes in a named sequence. If the list of the rest is too long,
    // they take the sequence's first factors instead, which is as good a code.
    const bool listed =
        d_terms.size() < p.terms.size() &&
        d_width <= d_out.repair_capacity(d_out.settings().mtu,
                                         d_longest_recipe + d_terms.size());
    d_recipe.factors = listed ? recipe::form::listed : p.named.factors;
    d_recipe.seed = listed ? 0 : p.named.seed;
    return due;
}

/*!
 * The latest arrival of a sum with that slot's packet. On a radio it is the deadline,
 * since a receiver takes a packet that is summed to be in time. Where frames take no
 * time, a packet gets the repair that it is owed however late the call.
 */
double by_schedule::last_sum_at(uint64_t slot) const
{
    if (d_out.air().has_radio())
        return d_slots[slot].due;
    return slot >= d_waiting ? never : d_slots[slot].forgotten;
}

void by_schedule::end_slot(past_slot&& slot)
{
    d_slots.push_back(std::move(slot));
    while (d_slots.size() > size_t(d_table->reach()) || d_out.is_overfull()) {
        d_slots.pop_front();
        d_out.forget_before(d_slots.front().symbol);
    }
    const auto is_owed = [&](uint64_t at) {
        return d_slots[at].has_packet &&
               at + d_places[place_of(at)].last_repair >= d_slots.end();
    };
    d_waiting = std::max(d_waiting, d_slots.first());
    while (d_waiting < d_slots.end() && !is_owed(d_waiting))
        d_waiting++;
}

} // namespace gr::streamcode::link
