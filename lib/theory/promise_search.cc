// An erasure after the packet's recovery changes nothing, so both searches add only
// erasures that come before it.

#include "theory/promise_search.h"

#include <algorithm>

namespace gr::streamcode::theory {

std::optional<promise_search::slots>
promise_search::search(slots erased, size_t count, int64_t most_work)
{
    const int wait = delay(erased);
    if (wait == schedule_solver::lost)
        return erased;
    if (erased.size() == count)
        return {};
    erased.push_back(erased.back() + 1);
    for (; erased.back() <= erased[0] + wait && work() <= most_work; erased.back()++)
        if (auto found = search(erased, count, most_work))
            return found;
    return {};
}

std::optional<promise_search::slots> promise_search::sample(slots erased, size_t count)
{
    for (int wait; (wait = delay(erased)) != schedule_solver::lost;) {
        if (erased.size() == count)
            return {};
        // The frame that recovered the packet did arrive, so this finds a slot.
        int64_t slot;
        do
            slot = erased[0] + 1 + d_random.next() % wait;
        while (std::binary_search(erased.begin(), erased.end(), slot));
        erased.insert(std::lower_bound(erased.begin(), erased.end(), slot), slot);
    }
    return erased;
}

int promise_search::delay(const slots& erased)
{
    d_solver.settled.clear();
    d_solver.delays.clear();
    for (int64_t slot : erased)
        d_solver.erase(slot);
    d_solver.receive_until(erased[0] + d_tau + 1);
    d_solver.finish();
    const auto& settled = d_solver.settled;
    const auto first = std::find(settled.begin(), settled.end(), erased[0]);
    return first == settled.end() ? 0 : d_solver.delays[first - settled.begin()];
}

} // namespace gr::streamcode::theory
