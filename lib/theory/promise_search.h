#pragma once

// Which erasures keep a packet of a schedule from being recovered in time.
//
// The first packet to be lost has all earlier ones known by its deadline. So a promise
// holds if each packet survives what the tau slots after it may hold, with none erased
// before it.

#include "channels/random.h"
#include "theory/slot_solver.h"

#include <optional>

namespace gr::streamcode::theory {

class promise_search
{
public:
    //! Rising erased slots. The first is the packet in question.
    using slots = std::vector<int64_t>;

    //! \p check_interrupt is called many times a second, and may throw to end a search.
    promise_search(const sum_table& s,
                   int frames_per_slot,
                   std::function<void()> check_interrupt)
        : d_solver(s, frames_per_slot, std::move(check_interrupt))
    {
    }

    //! When the packet is recovered, or slot_solver::lost.
    int delay(const slots& erased) { return d_solver.delay_of_first(erased); }
    bool defeats(const slots& erased) { return delay(erased) == slot_solver::lost; }

    /*!
     * Covers every pattern of up to \p count erasures that begins with \p erased, and
     * returns one that defeats it. It stops short once work() passes \p most_work.
     */
    std::optional<slots> search(slots erased, size_t count, int64_t most_work);

    //! Likewise, but tries one random pattern.
    std::optional<slots> sample(slots erased, size_t count);

    int64_t work() const { return d_solver.work(); }

private:
    slot_solver d_solver;
    random_source d_random{ 0 };
};

} // namespace gr::streamcode::theory
