#pragma once

#include "channels/random.h"
#include <gnuradio/streamcode/erasure_model.h>

#include <cmath>
#include <limits>

namespace gr::streamcode::channels {

//! The fades have a generator of their own, so they do not depend on how many frames ask.
class fader
{
public:
    fader(const fading& m, uint64_t seed) : d_model(m), d_random(seed) {}

    bool erases(double now_ms, random_source& scatter)
    {
        // After so long the past is forgotten, and need not be walked through.
        const double cycle_ms = d_model.fade_ms + d_model.every_ms;
        if (now_ms - d_until_ms > 1000 * cycle_ms)
            begin_spell(d_random.uniform() * cycle_ms < d_model.fade_ms, now_ms);
        while (now_ms >= d_until_ms)
            begin_spell(!d_faded, d_until_ms);
        return scatter.uniform() < d_model.scattered || d_faded;
    }

private:
    void begin_spell(bool faded, double at_ms)
    {
        const double mean_ms = faded ? d_model.fade_ms : d_model.every_ms;
        d_faded = faded;
        d_until_ms = std::nextafter(at_ms - mean_ms * std::log(1 - d_random.uniform()),
                                    forever); // time moves on, however large it is
    }

    static constexpr double forever = std::numeric_limits<double>::infinity();

    fading d_model;
    random_source d_random;
    bool d_faded = false;
    double d_until_ms = -forever;
};

} // namespace gr::streamcode::channels
