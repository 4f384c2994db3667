// The state reduction of Grassmann, Taksar and Heyman. It never subtracts, so it stays
// accurate however rare a move is. No quotient here exceeds 1, so none overflows.

#include "channels/erasure_process.h"

#include <algorithm>
#include <numeric>

namespace gr::streamcode::channels {

std::vector<double> stationary_distribution(const markov& m)
{
    std::vector<std::vector<double>> moves = m.transitions;
    std::vector<size_t> kept(moves.size()), removed;
    std::vector<double> leaves(moves.size());
    std::iota(kept.begin(), kept.end(), 0);
    const auto leaving = [&](size_t state) {
        double sum = 0;
        for (size_t other : kept)
            sum += other == state ? 0 : moves[state][other];
        return sum;
    };

    // Take out one state at a time, and lead each move into it on to where it goes next.
    while (kept.size() > 1) {
        const auto found = std::find_if(
            kept.begin(), kept.end(), [&](size_t state) { return leaving(state) > 0; });
        if (found == kept.end())
            return {};
        const size_t state = removed.emplace_back(*found);
        kept.erase(found);
        leaves[state] = leaving(state);
        for (size_t from : kept)
            for (size_t to : kept)
                moves[from][to] +=
                    moves[from][state] * (moves[state][to] / leaves[state]);
    }

    // Put them back, the last first. Each is visited as often as the others lead into it.
    std::vector<double> shares(moves.size());
    shares[kept.front()] = 1;
    for (auto state = removed.rbegin(); state != removed.rend(); ++state) {
        double enters = 0;
        for (size_t from : kept)
            enters += shares[from] * moves[from][*state];
        const double total = leaves[*state] + enters;
        for (size_t other : kept)
            shares[other] *= leaves[*state] / total;
        shares[kept.emplace_back(*state)] = enters / total;
    }
    return shares;
}

} // namespace gr::streamcode::channels
