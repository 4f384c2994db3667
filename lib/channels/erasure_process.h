#pragma once

#include "channels/fader.h"
#include "channels/random.h"
#include <gnuradio/streamcode/erasure_model.h>

#include <functional>
#include <optional>

namespace gr::streamcode::channels {

//! Throws std::invalid_argument with the parameter that is out of range.
void check(const erasure_model& model);

//! Whether the model needs the time of each frame.
bool follows_clock(const erasure_model& model);

//! Throws std::invalid_argument: such a model was given where there are only slots.
[[noreturn]] void refuse_clock();

//! The long-run share of each state. Empty if that depends on the first state.
std::vector<double> stationary_distribution(const markov& m);

//! Draws the slots of a model one after another. How they are batched changes nothing.
class erasure_process
{
public:
    erasure_process(const erasure_model& model, uint64_t seed);

    //! Starts another model, and keeps the generator.
    void set_model(const erasure_model& model);

    //! Throws if the model follows the clock.
    void fill(bool* erased, size_t count)
    {
        if (d_by_clock)
            refuse_clock();
        d_fill(d_random, erased, count);
    }

    bool next()
    {
        bool erased;
        fill(&erased, 1);
        return erased;
    }

    //! For every model; most ignore the time. It must be finite, and never go back.
    bool next_at(double now_ms)
    {
        return d_by_clock ? d_by_clock->erases(now_ms, d_random) : next();
    }

private:
    random_source d_random, d_fade_seeds;
    std::optional<fader> d_by_clock;
    std::function<void(random_source&, bool*, size_t)> d_fill;
};

} // namespace gr::streamcode::channels
