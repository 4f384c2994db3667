#pragma once

// Which erasures keep a packet of a schedule from being recovered in time.
//
// The first packet to be lost has all earlier ones known by its deadline. So a promise
// holds if each packet survives what the tau slots after it may hold, with none erased
// before it.

#include "channels/random.h"
#include "theory/schedule_solver.h"

#include <optional>

namespace gr::streamcode::theory {

class promise_search
{
public:
    //! Rising erased slots. The first is the packet in question.
    using slots = std::vector<int64_t>;

    explicit promise_search(const link::schedule& s) : d_solver(s), d_tau(s.tau()) {}

    bool defeats(const slots& erased) { return delay(erased) == schedule_solver::lost; }

    /*!
     * Covers every pattern of up to \p count erasures that begins with \p erased, and
     * returns one that defeats it. It stops short once work() passes \p most_work.
     */
    std::optional<slots> search(slots erased, size_t count, int64_t most_work);

    //! Likewise, but tries one random pattern.
    std::optional<slots> sample(slots erased, size_t count);

    int64_t work() const { return d_solver.work(); }

private:
    int delay(const slots& erased);

    schedule_solver d_solver;
    const int d_tau;
    random_source d_random{ 0 };
};

} // namespace gr::streamcode::theory
