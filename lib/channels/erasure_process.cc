// Each model becomes a function that draws its next slot. Seeds are part of the promise
// to users, so the order and number of draws here must never change.

#include "channels/erasure_process.h"

#include <algorithm>
#include <deque>

namespace gr::streamcode::channels {
namespace {

auto slots_of(const bernoulli& m, random_source&)
{
    return [m](random_source& random) { return random.uniform() < m.p; };
}

//! State 0 is the good one. The chain starts in its stationary distribution.
int64_t first_state(const fritchman& m, double u)
{
    const double weight = u * (m.beta + m.bad_states * m.alpha) - m.beta;
    if (m.alpha == 0 || weight < 0)
        return 0;
    return std::min(m.bad_states, 1 + int64_t(weight / m.alpha));
}

auto slots_of(const fritchman& m, random_source& start)
{
    return [m, state = first_state(m, start.uniform())](random_source& random) mutable {
        const double u = random.uniform();
        if (state != 0) {
            if (u < m.beta)
                state = state == m.bad_states ? 0 : state + 1;
            return true;
        }
        // One draw decides both the move and the erasure, independently.
        if (u >= m.alpha)
            return u < m.alpha + (1 - m.alpha) * m.epsilon;
        state = 1;
        return u < m.alpha * m.epsilon;
    };
}

//! One draw u picks a state's first move that it is below, and decides the erasure too.
struct move {
    double taken_below, erases_below;
    size_t to;
};

//! In the order of the states after this one, so that staying is last.
std::vector<move> moves_from(const markov& m, size_t state)
{
    std::vector<move> moves;
    double below = 0;
    for (size_t step = 1; step <= m.loss.size(); step++) {
        const size_t to = (state + step) % m.loss.size();
        if (const double p = m.transitions[state][to]; p > 0) {
            const double loss = m.loss[state];
            moves.push_back({ below + p, loss == 1 ? 1 : below + p * loss, to });
            below += p;
        }
    }
    moves.back().taken_below = 1;
    return moves;
}

size_t first_state(const markov& m, random_source& start)
{
    if (m.loss.size() == 1)
        return 0;
    const std::vector<double> shares = stationary_distribution(m);
    size_t state = 0;
    for (double u = start.uniform(); state + 1 < shares.size() && u >= shares[state];)
        u -= shares[state++];
    return state;
}

// It draws as the two models above do, so their chains erase the same slots in this form.
auto slots_of(const markov& m, random_source& start)
{
    std::vector<std::vector<move>> moves;
    for (size_t state = 0; state < m.loss.size(); state++)
        moves.push_back(moves_from(m, state));
    return [moves, state = first_state(m, start)](random_source& random) mutable {
        const double u = random.uniform();
        const move* taken = moves[state].data();
        while (u >= taken->taken_below)
            taken++;
        state = taken->to;
        return u < taken->erases_below;
    };
}

auto slots_of(const periodic& m, random_source&)
{
    return [m, phase = int64_t{ 0 }](random_source&) mutable {
        const bool erased = phase < m.burst;
        phase = phase + 1 == m.period ? 0 : phase + 1;
        return erased;
    };
}

auto slots_of(const trace& m, random_source&)
{
    return [m, next = size_t{ 0 }](random_source&) mutable {
        if (next == m.erased.size() && m.repeat)
            next = 0;
        return next < m.erased.size() && m.erased[next++] != 0;
    };
}

/*!
 * For spells of up to two windows the adversary wants every slot, scattered slots or
 * none, and gets those that keep the pattern admissible. Wanting every slot gives full
 * bursts as close together as the rule allows.
 */
class adversary
{
public:
    explicit adversary(const sliding_window& m) : d_model(m) {}

    bool operator()(random_source& random)
    {
        const auto [a, b, w] = d_model;
        if (d_spell == 0) {
            const double mood = random.uniform();
            d_appetite = mood < 0.35 ? 1 : mood < 0.65 ? 2.0 * a / w : 0;
            d_spell = 1 + int64_t(random.uniform() * 2 * w);
        }
        d_spell--;
        d_slot++;
        if (!d_window.empty() && d_window.front() <= d_slot - w)
            d_window.pop_front();

        const int64_t count = d_window.size() + 1;
        const bool allowed =
            count <= a || (count <= b && d_slot - d_window.front() < count);
        const bool erased = random.uniform() < d_appetite && allowed;
        if (erased)
            d_window.push_back(d_slot);
        return erased;
    }

private:
    sliding_window d_model;
    std::deque<int64_t> d_window; //!< its erased slots
    int64_t d_slot = 0, d_spell = 0;
    double d_appetite = 0;
};

auto slots_of(const sliding_window& m, random_source&) { return adversary(m); }

auto slots_of(const fading& m, random_source& fade_seeds)
{
    return [m, fades = fader(m, fade_seeds.next()), slot = 0.0](
               random_source& random) mutable {
        return fades.erases(slot++ * 1000 / m.packets_per_s, random);
    };
}

} // namespace

erasure_process::erasure_process(const erasure_model& model, uint64_t seed)
    : d_random(seed), d_fade_seeds(~seed)
{
    set_model(model);
}

void erasure_process::set_model(const erasure_model& model)
{
    check(model);
    if (follows_clock(model)) {
        d_by_clock.emplace(std::get<fading>(model), d_fade_seeds.next());
        return;
    }
    d_by_clock.reset();
    random_source& start =
        std::holds_alternative<fading>(model) ? d_fade_seeds : d_random;
    std::visit(
        [&](const auto& m) {
            d_fill = [next = slots_of(m, start)](
                         random_source& random, bool* erased, size_t count) mutable {
                for (size_t i = 0; i < count; i++)
                    erased[i] = next(random);
            };
        },
        model);
}

} // namespace gr::streamcode::channels
