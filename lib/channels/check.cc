#include "channels/erasure_process.h"

#include <sstream>
#include <stdexcept>

namespace gr::streamcode::channels {
namespace {

constexpr int64_t max_bad_states = 256;

template <class... Parts>
void require(bool holds, const Parts&... message)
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
    require(
        0 <= p && p <= 1, name, " is a probability and must be in [0, 1], not ", p, ".");
}

void check_one(const bernoulli& m) { require_probability("p", m.p); }

void check_one(const fritchman& m)
{
    require_probability("alpha", m.alpha);
    require_probability("beta", m.beta);
    require_probability("epsilon", m.epsilon);
    require(1 <= m.bad_states && m.bad_states <= max_bad_states,
            "bad_states must be from 1 to ",
            max_bad_states,
            ", not ",
            m.bad_states,
            ".");
}

void check_one(const periodic& m)
{
    require(0 <= m.burst && m.burst <= m.period && m.period >= 1,
            "A periodic channel needs 0 <= burst <= period and period >= 1, but burst=",
            m.burst,
            " and period=",
            m.period,
            ".");
}

void check_one(const sliding_window& m)
{
    require(1 <= m.a && m.a <= m.b && m.b < m.w && m.w <= INT32_MAX,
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
    require(!m.erased.empty(), "A trace needs at least one slot, but is empty.");
}

} // namespace

void check(const erasure_model& model)
{
    std::visit([](const auto& m) { check_one(m); }, model);
}

} // namespace gr::streamcode::channels
