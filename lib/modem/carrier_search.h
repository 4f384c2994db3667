#pragma once

#include "modem/samples.h"

#include <optional>
#include <vector>

namespace gr::streamcode::modem {

/*!
 * Finds a BPSK carrier: squaring takes the bits away, and leaves a line at twice its
 * frequency. Frequencies are in cycles a sample.
 */
class carrier_search
{
public:
    carrier_search(double samples_per_bit, double max_offset);

    //! How many samples it looks at: those of 100 to 200 bits.
    size_t window() const { return d_size; }

    //! A carrier that stands out of the noise, and well above what lies at \p tuned.
    std::optional<double> find(const sample* samples, double tuned);

private:
    void measure(const sample* samples);
    double unalias(const sample* samples, double carrier) const;

    size_t d_size = 1, d_bit; //!< the samples of the window, and of a bit
    double d_max_offset;
    std::vector<float> d_cosines, d_sines; //!< for each stage of the FFT in turn
    std::vector<unsigned> d_places;        //!< where the FFT leaves each bin
    std::vector<float> d_parts, d_spare;   //!< the real parts, then the imaginary ones
    std::vector<float> d_power, d_average; //!< for each half of a bin; noise has 1
};

} // namespace gr::streamcode::modem
