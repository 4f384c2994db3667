// An erasure after the packet's recovery changes nothing, so both searches add only
// erasures that come before it.

#include "theory/promise_search.h"

#include <algorithm>

namespace gr::streamcode::theory {

std::optional<promise_search::slots>
promise_search::search(slots erased, size_t count, int64_t most_work)
{
    const int wait = delay(erased);
    if (wait == slot_solver::lost)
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
    for (int wait; (wait = delay(erased)) != slot_solver::lost;) {
        if (erased.size() == count)
            return {};
        // Solving costs the cube of the erasures, so a long pattern grows by many at
        // once. The frame that recovered the packet did arrive, so at least one slot is
        // free.
        const auto later =
            std::upper_bound(erased.begin(), erased.end(), erased[0] + wait);
        const size_t free = wait + 1 - (later - erased.begin());
        const size_t step =
            std::min({ 1 + erased.size() / 16, free, count - erased.size() });
        for (const size_t goal = erased.size() + step; erased.size() < goal;) {
            const int64_t slot = erased[0] + 1 + d_random.next() % wait;
            const auto place = std::lower_bound(erased.begin(), erased.end(), slot);
            if (place == erased.end() || *place != slot)
                erased.insert(place, slot);
        }
    }
    return erased;
}

} // namespace gr::streamcode::theory
