#pragma once

#include "modem/carrier_search.h"
#include "modem/detector.h"
#include "modem/synchronizer.h"

#include <cstdint>

namespace gr::streamcode::modem {

/*!
 * From samples of differential BPSK to soft bits, one for each bit's time.
 *
 * It lowers the rate to what the range of carriers needs, and takes the DC away. The
 * search then looks one block ahead of the synchronizer, whose symbols go to the
 * detector.
 */
class demodulator
{
public:
    demodulator(double bit_rate, double sample_rate, std::optional<double> max_offset_hz);

    //! Appends the bits that are due. It holds about 150 back, to see what follows them.
    void push(const sample* samples, size_t count, std::vector<float>& bits);

    //! Appends those too. More samples may follow, and no bit is then given twice.
    void flush(std::vector<float>& bits);

    double offset_hz() const { return d_synchronizer.carrier * d_rate; }
    double snr_db() const { return d_detector.snr_db(); }

private:
    void remove_dc(size_t end);

    double d_max_offset_hz;
    size_t d_decimation;
    double d_rate, d_samples_per_bit; //!< after decimation
    filter d_low_pass;
    carrier_search d_search;
    synchronizer d_synchronizer;
    detector d_detector;

    std::vector<sample> d_input, d_samples, d_symbols;
    double d_position; //!< of the next block in d_samples
    size_t d_cleaned;  //!< so many of d_samples have no DC
    sample d_dc;
    uint64_t d_blocks = 0, d_dc_blocks = 0;
    size_t d_given_early = 0;
};

} // namespace gr::streamcode::modem
