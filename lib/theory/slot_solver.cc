#include "theory/slot_solver.h"

#include <algorithm>

namespace gr::streamcode::theory {

constexpr size_t remembered_clusters = 1 << 17;

slot_solver::slot_solver(const sum_table& s,
                         int frames_per_slot,
                         std::function<void()> check_interrupt)
    : d_frames(s, std::move(check_interrupt)),
      d_frames_per_slot(frames_per_slot),
      d_tau(s.tau() / frames_per_slot),
      d_reach(s.reach() / frames_per_slot),
      d_packets(std::max(d_tau, d_reach) + 3)
{
}

// Most erasures come alone or in small clusters, so each cluster is solved only once.
void slot_solver::advance(const int64_t* erased, size_t count, int64_t end)
{
    const bool slots_are_alike = d_frames_per_slot == d_frames.table().period();
    const auto are_apart = [&](int64_t earlier, int64_t later) {
        return later - earlier > d_reach;
    };
    for (const int64_t *first = erased, *stop = erased + count; first != stop;) {
        const int64_t* last =
            std::min(std::adjacent_find(first, stop, are_apart), stop - 1);
        const bool is_whole = are_apart(d_last_erased, *first) && are_apart(*last, end);
        if (slots_are_alike && is_whole && *last - *first < 64) {
            const std::vector<int16_t>& known = delays_of_cluster(first, last + 1);
            settled.insert(settled.end(), first, last + 1);
            delays.insert(delays.end(), known.begin(), known.end());
        } else {
            std::for_each(first, last + 1, [&](int64_t slot) { erase(slot); });
        }
        d_last_erased = *last;
        first = last + 1;
    }
    receive_until(end);
}

const std::vector<int16_t>& slot_solver::delays_of_cluster(const int64_t* first,
                                                           const int64_t* end)
{
    uint64_t pattern = 0;
    for (const int64_t* slot = first; slot != end; slot++)
        pattern |= uint64_t{ 1 } << (*slot - *first);
    if (d_clusters.size() == remembered_clusters)
        d_clusters.clear();
    std::vector<int16_t>& known = d_clusters[pattern];
    if (!known.empty())
        return known;

    receive_until(*first);
    finish();
    const size_t earlier = settled.size();
    std::for_each(first, end, [&](int64_t slot) { erase(slot); });
    receive_until(end[-1] + d_reach + 1);
    finish();
    known.resize(end - first);
    for (size_t i = earlier; i < settled.size(); i++)
        known[std::lower_bound(first, end, settled[i]) - first] = delays[i];
    settled.resize(earlier);
    delays.resize(earlier);
    return known;
}

int slot_solver::delay_of_first(const std::vector<int64_t>& erased)
{
    settled.clear();
    delays.clear();
    for (int64_t slot : erased)
        erase(slot);
    receive_until(erased[0] + d_tau + 1);
    finish();
    const auto first = std::find(settled.begin(), settled.end(), erased[0]);
    return first == settled.end() ? 0 : delays[first - settled.begin()];
}

void slot_solver::erase(int64_t slot)
{
    receive_until(slot);
    packet& p = packet_at(slot) = {};
    for (int i = 0; i < d_frames_per_slot; i++) {
        const int64_t frame = slot * d_frames_per_slot + i;
        p.missing += d_frames.table().is_data(frame % d_frames.table().period());
        d_frames.erase(frame);
    }
}

void slot_solver::receive_until(int64_t end)
{
    d_frames.receive_until(end * d_frames_per_slot);
    collect();
}

void slot_solver::finish()
{
    d_frames.finish();
    collect();
}

//! Turns the fates of frames into those of packets.
void slot_solver::collect()
{
    for (size_t i = 0; i < d_frames.settled.size(); i++) {
        const int64_t frame = d_frames.settled[i], slot = frame / d_frames_per_slot;
        const int wait = d_frames.delays[i];
        const int delay =
            wait == lost ? d_tau + 1 : (frame + wait) / d_frames_per_slot - slot;
        packet& p = packet_at(slot);
        p.delay = std::max(p.delay, delay);
        if (--p.missing == 0) {
            settled.push_back(slot);
            delays.push_back(p.delay <= d_tau ? p.delay : lost);
        }
    }
    d_frames.settled.clear();
    d_frames.delays.clear();
}

} // namespace gr::streamcode::theory
