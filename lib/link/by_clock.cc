#include "link/by_clock.h"

#include "link/knob.h"
#include <algorithm>

namespace gr::streamcode::link {
namespace {

const double F[3] = { knob("F0", 0.02), knob("F1", 0.5), 1 };
const double S[3] = { knob("S0", 0.5), knob("S1", 0), 1 - S[0] - S[1] };
const double FAR[3] = { knob("A0", 1), knob("A1", 1), knob("A2", 1) };
const double NEAR[3] = { knob("N0", 1), knob("N1", 1), knob("N2", 1) };
const double SLACK = knob("SLACK", 0.03), RF = knob("RF", 1), TH = knob("TH", 1),
             WB = knob("WB", 128000), WS = knob("WS", 256);
const double ADD=knob("ADD",0), U=knob("U",1);
const double EE=knob("E",0), MODE=knob("MODE",0), PMIN=knob("PMIN", 0.02), R2=knob("R2", 0.1), R1=knob("R1", 0.01);
const double PROBE = knob("PROBE", 0.25), RISK = knob("RISK", 1e-3), Z = knob("Z", 4);

//! The fewest frames of which \p needed arrive, but for a chance of \p risk.
size_t frames_for(size_t needed, double loss, double risk)
{
    double term = std::pow(1 - loss, needed), success = term;
    size_t extra = 0;
    for (; success < 1 - risk && extra < needed + 2; success += term) {
        extra++;
        term *= loss * (needed + extra - 1) / extra;
    }
    return needed + extra;
}

} // namespace

by_clock::by_clock(transmitter& t, const path& p)
    : d_out(t), d_path(p), d_window(t.head()), d_cursor{ t.head(), t.head(), t.head() }
{
}

bool by_clock::can_answer(double now) const
{
    return d_path.is_known(now) && 1.2 * d_path.rtt_ms() < d_out.horizon_ms();
}

double by_clock::ceiling() const
{
    if (d_out.settings.overhead)
        return *d_out.settings.overhead;
    return std::min(d_out.settings.max_overhead, d_path.is_congested() ? 0.005 : 10);
}

double by_clock::standing_overhead(double now) const
{
    if (d_out.settings.overhead || !d_path.is_known(now))
        return std::min(ceiling(), d_out.settings.overhead.value_or(0.5));
    const double rounds = d_out.horizon_ms() / (1.2 * d_path.rtt_ms());
    if (rounds >= 2 || d_path.is_congested())
        return 0;
    const double p = std::min(0.5, d_path.expected_loss()),
                 n = std::clamp<double>(d_window_frames, 1, 100),
                 z = rounds >= 1 ? Z / 2 : Z;
    const double spread = z * std::sqrt(p * (1 - p) / n * (1 + 4 * p));
    return std::min(ceiling(), 0.05 + 1.3 * (p + spread) / (1 - p));
}

void by_clock::send(byte_span datagram, const call& c)
{
    const size_t block = datagram.size + number_bytes, room = d_out.data_room(),
                 parts = (block + room - 1) / room;
    const size_t limit = std::max<size_t>(d_out.repair_room(9), 10) - 1;
    d_asking = can_answer(c.now);
    const double standing = standing_overhead(c.now);
    const bool guaranteed =
        d_out.settings.overhead ? *d_out.settings.overhead > 0 : standing > 0;
    double cost = 0;
    for (size_t part = 0; part < parts; part++) {
        d_sizer.note((block + parts - 1) / parts, limit, d_window_frames + 1);
        const uint64_t first = d_out.head();
        const size_t bytes =
            d_out.send_data(datagram, part, parts, EE ? std::min<size_t>(EE,limit) : d_sizer.piece_bytes(), c);
        const uint16_t needs = guaranteed ? d_out.head() - first : 0;
        while (d_window.end() < d_out.head())
            d_window.push_back(
                { c.now, c.now + d_out.horizon_ms(), -never, 0, 0, needs });
        d_window.back().bytes = bytes;
        d_window_bytes += bytes;
        d_window_frames++;
        cost += bytes;
    }
    const double nominal = d_out.pad ? cost : datagram.size + nominal_header_bytes;
    d_window.back().earned = std::max(0.0, (1 + standing) * nominal - cost);
    d_frame_cost = d_out.pad ? d_out.settings.mtu
                             : std::min<double>(d_out.settings.mtu,
                                                RF * d_sizer.typical_frame_bytes() + 25);
    const double cap = 2 * (1 + ceiling()) * d_window_bytes + 4 * d_frame_cost;
    d_allowance = std::clamp(
        d_allowance + (1 + ceiling()) * nominal - cost, -4 * d_frame_cost, cap);
    d_last_frame_at = c.now;

    while (d_out.is_overfull())
        send_due(d_window.front().due, c);
    if (d_path.is_known(c.now) && c.now - d_told_at > 1000)
        probe(c);
}

double by_clock::tranche_at(int k) const
{
    if (d_cursor[k] >= d_window.end() || (S[k] <= 0 && k < 2))
        return never;
    const entry& e = d_window[d_cursor[k]];
    return k == 2 ? e.due : e.sent + F[k] * (e.due - e.sent);
}

double by_clock::probe_at() const
{
    if (!d_asking || d_window.empty() || d_path.is_congested() || d_allowance <= 0)
        return never;
    const double at = d_last_frame_at + PROBE * d_out.horizon_ms();
    return at + d_path.rtt_ms() < d_window[d_window.end() - 1].due ? at : never;
}

double by_clock::next_ms() const
{
    return std::min({ tranche_at(0), tranche_at(1), tranche_at(2), probe_at() });
}

void by_clock::send_due(double until, const call& c)
{
    while (!d_window.empty()) {
        int k = 0;
        for (int j = 1; j < 3; j++)
            if (tranche_at(j) < tranche_at(k))
                k = j;
        const double at = tranche_at(k);
        if (at > until)
            break;
        release(k, at, c);
    }
    if (probe_at() <= c.now)
        probe(c);
}

void by_clock::release(int k, double at, const call& c)
{
    const double batch = at + (k == 0 ? F[0] : SLACK) * d_out.horizon_ms();
    while (tranche_at(k) <= batch)
        d_credit += S[k] * d_window[d_cursor[k]++].earned;
    spend(k, d_cursor[k], at, c);
    if (k == 2)
        finish_before(d_cursor[k], c);
}

void by_clock::spend(int k, uint64_t batch_end, double at, const call& c)
{
    if (MODE) {
        double sq = 0, sum = 0; size_t w=0; int cnt=0;
        for (uint64_t i = d_window.first(); i < d_window.end(); i++) { d_terms = {i}; w = std::max(w, d_out.width_of(d_terms)); cnt++;
            if (d_window[i].bytes) { sq += cnt*cnt; sum += cnt; cnt = 0; } }
        double rows = std::max(1.0, std::round(ADD / w + RF * (MODE == 1 ? sq / sum : sum / d_window_frames)));
        d_frame_cost = std::min(std::floor((d_out.settings.mtu - 30.0) / w), rows) * w + 25;
    }
    const double reserve = d_asking ? d_window_bytes / 2 : 0,
                 threshold = (k == 2 ? TH : 1) * d_frame_cost;
    if (d_credit < threshold)
        return;
    const double span = d_out.horizon_ms();
    const double far_until = d_window.front().sent + FAR[k] * span,
                 near_from = at - NEAR[k] * span;
    uint64_t far_end =
        FAR[k] <= 0 ? d_window.first() : d_window.partition_point([&](const entry& e) {
            return e.sent <= far_until;
        });
    if (k == 2)
        far_end = std::max(far_end, batch_end);
    if (k == 2 && U < 1)
        far_end = d_window.first() + std::ceil(U * (far_end - d_window.first()));
    const uint64_t near =
        d_window.partition_point([&](const entry& e) { return e.sent < near_from; });
    d_recipe.runs.clear();
    if (near <= far_end) {
        d_recipe.runs.push_back({ d_window.first(), d_window.end() });
    } else {
        if (far_end > d_window.first())
            d_recipe.runs.push_back({ d_window.first(), far_end });
        if (near < d_window.end())
            d_recipe.runs.push_back({ near, d_window.end() });
    }
    if (d_recipe.runs.empty())
        return;
    const double load = std::max(d_window.size() / WS, d_window_bytes / WB);
    while (load > d_lanes && 2 * d_lanes <= d_window.size())
        d_lanes *= 2;
    while (d_lanes > 1 && load < 0.4 * d_lanes)
        d_lanes /= 2;
    d_recipe.lanes = d_lanes;
    while (d_credit >= threshold && d_allowance - reserve >= threshold) {
        d_recipe.lane = d_turn++ % d_lanes;
        d_recipe.symbols(d_terms);
        if (!d_terms.empty())
            d_credit -= send_sums(0, c);
    }
    d_credit = std::min(d_credit, 2 * d_frame_cost);
}

void by_clock::finish_before(uint64_t end, const call& c)
{
    for (; d_window.first() < end; d_window.pop_front()) {
        while (d_window.front().needs > 0) {
            d_recipe.runs = { { d_window.first(), d_window.end() } };
            d_recipe.lanes = d_lanes;
            d_recipe.lane = lane_of(d_window.first(), d_lanes);
            d_recipe.symbols(d_terms);
            d_credit -= send_sums(d_window.front().needs, c);
        }
        d_window_bytes -= d_window.front().bytes;
        d_window_frames -= d_window.front().bytes > 0;
    }
    d_credit = std::max(d_credit, -2 * d_frame_cost);
    d_out.forget_before(end);
    for (uint64_t& cursor : d_cursor)
        cursor = std::max(cursor, end);
}

size_t by_clock::rows_that_fit() const
{
    return std::clamp<size_t>(d_out.repair_room(3 + 4 * d_recipe.runs.size() + 2) /
                                  d_out.width_of(d_terms),
                              1,
                              repair_body::max_rows);
}

size_t by_clock::send_sums(size_t rows, const call& c)
{
    const size_t width = d_out.width_of(d_terms);
    if (rows == 0)
        rows = d_out.pad ? d_terms.size()
                         : std::clamp<size_t>(
                               (d_frame_cost - 25) / width + 0.5, 1, d_terms.size());
    rows = std::min(rows, rows_that_fit());
    d_recipe.seed = d_seed;
    d_seed = (d_seed + rows) % recipe::seeds;
    for (const uint64_t term : d_terms)
        d_window[term].needs -= std::min<size_t>(d_window[term].needs, rows);
    const size_t bytes = d_out.send_repair(d_recipe, d_terms, rows, c);
    d_allowance -= bytes;
    d_last_frame_at = c.now;
    if (d_path.rtt_ms() > 0)
        d_told_at = c.now;
    return bytes;
}

void by_clock::probe(const call& c)
{
    d_terms.clear();
    if (d_allowance <= 0)
        return;
    d_allowance -= d_out.send_repair(d_recipe, d_terms, 0, c);
    d_last_frame_at = d_told_at = c.now;
}

void by_clock::finish_by(double due)
{
    for (uint64_t index = d_window.first(); index < d_window.end(); index++)
        d_window[index].due = std::min(d_window[index].due, due);
}

void by_clock::answer(const std::vector<run>& wanted, const call& c)
{
    const double rtt = d_path.rtt_ms() + std::max(0.5, d_path.jitter_ms());
    d_asked.clear();
    for (const run& r : wanted)
        for (uint64_t index = std::max(r.first, d_window.first()); index < r.end; index++)
            if (c.now - d_window[index].answered > rtt)
                d_asked.push_back(index);

    for (size_t from = 0; from < d_asked.size();) {
        d_recipe.runs.clear();
        d_recipe.lanes = 1;
        d_recipe.lane = 0;
        d_terms.clear();
        for (; from < d_asked.size() && d_terms.size() < 32 && d_recipe.runs.size() < 8;
             from++) {
            append(d_recipe.runs, d_asked[from]);
            d_terms.push_back(d_asked[from]);
        }
        const size_t per_frame = std::min(rows_that_fit(), d_terms.size());
        const size_t needed = (d_terms.size() + per_frame - 1) / per_frame,
                     rows = (d_terms.size() + needed - 1) / needed;
        const double rounds =
            1 + std::floor((d_window[d_terms.front()].due - c.now) / (1.5 * rtt + 2));
        const double loss =
            d_path.is_congested()
                ? 0
                : std::clamp(d_path.expected_loss(), PMIN, 0.5);
        size_t frames = rounds > 2
                            ? needed
                            : frames_for(needed,
                                         loss,
                                         rounds > 1 ? R2 : R1);
        for (; frames > 0 && d_allowance >= rows * d_out.width_of(d_terms) + 32;
             frames--) {
            const uint64_t before = d_out.stats.repair_frames;
            send_sums(rows, c);
            d_out.stats.answers += d_out.stats.repair_frames - before;
            for (const uint64_t term : d_terms)
                d_window[term].answered = c.now;
        }
    }
}

} // namespace gr::streamcode::link
