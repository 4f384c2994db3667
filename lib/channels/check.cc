#include "channels/erasure_process.h"

#include "common/require.h"

#include <cmath>
#include <numeric>
#include <sstream>

namespace gr::streamcode::channels {
namespace {

constexpr int64_t max_bad_states = 256;
constexpr size_t max_states = 256;

using std::invalid_argument, std::to_string;

//! 0.5, and not 0.500000.
std::string as_text(double value)
{
    std::ostringstream text;
    text.precision(15);
    text << value;
    return text.str();
}

void require_probability(const char* name, double p)
{
    if (!(0 <= p && p <= 1))
        throw invalid_argument(std::string(name) +
                               " is a probability and must be in [0, 1], not " +
                               as_text(p) + ".");
}

void check_one(const bernoulli& m) { require_probability("p", m.p); }

void check_one(const fritchman& m)
{
    require_probability("alpha", m.alpha);
    require_probability("beta", m.beta);
    require_probability("epsilon", m.epsilon);
    if (m.bad_states < 1 || m.bad_states > max_bad_states)
        throw invalid_argument("bad_states must be from 1 to " +
                               to_string(max_bad_states) + ", not " +
                               to_string(m.bad_states) + ".");
}

void check_one(const markov& m)
{
    const size_t states = m.transitions.size();
    if (states < 1 || states > max_states)
        throw invalid_argument("transitions must have a row for each of 1 to " +
                               to_string(max_states) + " states, but has " +
                               to_string(states) + ".");
    if (m.loss.size() != states)
        throw invalid_argument("loss must have an entry for each of the " +
                               to_string(states) + " states, but has " +
                               to_string(m.loss.size()) + ".");
    for (size_t state = 0; state < states; state++) {
        const std::vector<double>& row = m.transitions[state];
        if (row.size() != states)
            throw invalid_argument("transitions must be square: each row needs " +
                                   to_string(states) + " entries, but row " +
                                   to_string(state) + " has " + to_string(row.size()) +
                                   ".");
        for (double p : row)
            require_probability("Each entry of transitions", p);
        const double sum = std::accumulate(row.begin(), row.end(), 0.0);
        if (std::abs(sum - 1) > 1e-6)
            throw invalid_argument("Each row of transitions holds the moves from one "
                                   "state, and must sum to 1, but row " +
                                   to_string(state) + " sums to " + as_text(sum) + ".");
        require_probability("Each entry of loss", m.loss[state]);
    }
    if (stationary_distribution(m).empty())
        throw invalid_argument(
            "transitions has groups of states that never reach each other, so the loss "
            "would depend on the first state. Join them, or make a model of each.");
}

void check_one(const periodic& m)
{
    if (!(0 <= m.burst && m.burst <= m.period && m.period >= 1))
        throw invalid_argument(
            "A periodic channel needs 0 <= burst <= period and period >= 1, but burst=" +
            to_string(m.burst) + " and period=" + to_string(m.period) + ".");
}

void check_one(const sliding_window& m)
{
    if (!(1 <= m.a && m.a <= m.b && m.b < m.w && m.w <= INT32_MAX))
        throw invalid_argument(
            "A sliding window needs 1 <= a <= b < w < 2^31, but a=" + to_string(m.a) +
            ", b=" + to_string(m.b) + " and w=" + to_string(m.w) + ".");
}

void check_one(const trace& m)
{
    if (m.erased.empty())
        throw invalid_argument("A trace needs at least one slot, but is empty.");
}

void check_one(const fading& m)
{
    require("fade_ms", m.fade_ms, 0, 1e9);
    require("every_ms", m.every_ms, 0.001, 1e9);
    require_probability("scattered", m.scattered);
    if (m.packets_per_s != 0)
        require("packets_per_s", m.packets_per_s, 0.001, 1e9);
}

} // namespace

void check(const erasure_model& model)
{
    std::visit([](const auto& m) { check_one(m); }, model);
}

bool follows_clock(const erasure_model& model)
{
    const fading* m = std::get_if<fading>(&model);
    return m && m->packets_per_s == 0;
}

void refuse_clock()
{
    throw std::invalid_argument("Fades last milliseconds, but here there are only slots. "
                                "Give Fading a packet rate, as packets_per_s.");
}

} // namespace gr::streamcode::channels
