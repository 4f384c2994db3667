#pragma once

#include "channels/random.h"
#include <gnuradio/streamcode/erasure_model.h>

#include <functional>

namespace gr::streamcode::channels {

//! Throws std::invalid_argument with the parameter that is out of range.
void check(const erasure_model& model);

//! Draws the slots of a model one after another. How they are batched changes nothing.
class erasure_process
{
public:
    erasure_process(const erasure_model& model, uint64_t seed);

    //! Starts another model, and keeps the generator.
    void set_model(const erasure_model& model);

    void fill(bool* erased, size_t count) { d_fill(d_random, erased, count); }

    bool next()
    {
        bool erased;
        fill(&erased, 1);
        return erased;
    }

private:
    random_source d_random;
    std::function<void(random_source&, bool*, size_t)> d_fill;
};

} // namespace gr::streamcode::channels
