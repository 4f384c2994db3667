#include "channels/erasure_process.h"

#include "channels/stationary.h"
#include "common/require.h"

#include <cmath>
#include <numeric>
#include <sstream>
#include <stdexcept>

namespace gr::streamcode::channels {
namespace {

constexpr int64_t max_bad_states = 256;
constexpr size_t max_states = 256;

template <class... Parts>
void insist(bool holds, const Parts&... message)
{
    if (holds)
        return;
    std::ostringstream text;
    text.precision(15);
    (text << ... << message);
    throw std::invalid_argument(text.str());
}

void require_probability(const char* name, double p)
{
    insist(
        0 <= p && p <= 1, name, " is a probability and must be in [0, 1], not ", p, ".");
}

void check_one(const bernoulli& m) { require_probability("p", m.p); }

void check_one(const fritchman& m)
{
    require_probability("alpha", m.alpha);
    require_probability("beta", m.beta);
    require_probability("epsilon", m.epsilon);
    insist(1 <= m.bad_states && m.bad_states <= max_bad_states,
           "bad_states must be from 1 to ",
           max_bad_states,
           ", not ",
           m.bad_states,
           ".");
}

void check_one(const markov& m)
{
    const size_t states = m.transitions.size();
    insist(1 <= states && states <= max_states,
           "transitions must have a row for each of 1 to ",
           max_states,
           " states, but has ",
           states,
           ".");
    insist(m.loss.size() == states,
           "loss must have an entry for each of the ",
           states,
           " states, but has ",
           m.loss.size(),
           ".");
    for (size_t state = 0; state < states; state++) {
        const std::vector<double>& row = m.transitions[state];
        insist(row.size() == states,
               "transitions must be square: each row needs ",
               states,
               " entries, but row ",
               state,
               " has ",
               row.size(),
               ".");
        for (double p : row)
            require_probability("Each entry of transitions", p);
        const double sum = std::accumulate(row.begin(), row.end(), 0.0);
        insist(std::abs(sum - 1) <= 1e-6,
               "Each row of transitions holds the moves from one state, and must sum to "
               "1, but row ",
               state,
               " sums to ",
               sum,
               ".");
        require_probability("Each entry of loss", m.loss[state]);
    }
    insist(!stationary_distribution(m).empty(),
           "transitions has groups of states that never reach each other, so the loss "
           "would depend on the first state. Join them, or make a model of each.");
}

void check_one(const periodic& m)
{
    insist(0 <= m.burst && m.burst <= m.period && m.period >= 1,
           "A periodic channel needs 0 <= burst <= period and period >= 1, but burst=",
           m.burst,
           " and period=",
           m.period,
           ".");
}

void check_one(const sliding_window& m)
{
    insist(1 <= m.a && m.a <= m.b && m.b < m.w && m.w <= INT32_MAX,
           "A sliding window needs 1 <= a <= b < w < 2^31, but a=",
           m.a,
           ", b=",
           m.b,
           " and w=",
           m.w,
           ".");
}

void check_one(const trace& m)
{
    insist(!m.erased.empty(), "A trace needs at least one slot, but is empty.");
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
