#pragma once

#include <cstdint>

namespace gr::streamcode {

//! The SplitMix64 generator of Steele, Lea and Flood. A seed means the same everywhere.
class random_source
{
public:
    explicit random_source(uint64_t seed) : d_state(seed) {}

    uint64_t next()
    {
        uint64_t z = d_state += 0x9E3779B97F4A7C15;
        z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9;
        z = (z ^ z >> 27) * 0x94D049BB133111EB;
        return z ^ z >> 31;
    }

    //! In [0, 1), from 53 bits.
    double uniform() { return int64_t(next() >> 11) * 0x1p-53; }

private:
    uint64_t d_state;
};

} // namespace gr::streamcode
