#pragma once

#include "modem/samples.h"

#include <array>
#include <cstdint>
#include <vector>

namespace gr::streamcode::modem {

//! The samples for each bit. Throws std::invalid_argument unless the modem takes the
//! rates.
double checked_samples_per_bit(double bit_rate, double sample_rate);

//! Differential BPSK. A burst is one byte longer than its data: the filter's tail.
class modulator
{
public:
    modulator(double bit_rate, double sample_rate);

    //! How many samples the next \p bytes will take.
    uint64_t samples_for(uint64_t bytes) const;

    //! Appends the samples of a byte, whose highest bit goes first.
    void write(uint8_t byte, std::vector<sample>& out) { shape(byte, 1, out); }

    //! Appends the tail, if a burst has begun.
    void end_burst(std::vector<sample>& out);

private:
    static constexpr int span = 8, phases = 1024;

    void shape(uint8_t byte, float level, std::vector<sample>& out);

    double d_samples_per_bit;
    std::vector<std::array<float, span>> d_taps;
    uint64_t d_bytes = 0, d_samples = 0; //!< of this burst
    std::array<float, 2 * span> d_symbols{};
};

} // namespace gr::streamcode::modem
