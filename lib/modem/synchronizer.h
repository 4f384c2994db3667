#pragma once

#include "modem/filter.h"

#include <array>

namespace gr::streamcode::modem {

/*!
 * Follows the carrier and the sender's clock, and takes one symbol for each bit's time.
 * Without a signal both run on as they were, so a fade costs no bit's place.
 */
class synchronizer
{
public:
    static constexpr int block_bits = 32;

    explicit synchronizer(double samples_per_bit);

    /*!
     * Appends the symbols of the next block, which begins at \p position in \p samples.
     * It reads up to 5 bits on either side of the block.
     */
    void push(const sample* samples, double position, std::vector<sample>& symbols);

    //! Whether the last block clearly held a signal on this carrier.
    bool is_locked() const { return std::norm(d_last_square) > 0.3; }

    //! The time of the next symbol, in bits from the beginning of the next block.
    double next_symbol() const { return d_next; }

    double carrier = 0; //!< in cycles a sample

private:
    static constexpr int kept = 16, fresh = 4 * block_bits;

    void filter_block(const sample* samples, double position);
    double track();

    double d_samples_per_bit;
    filter d_matched;
    std::vector<sample> d_mixed;
    std::array<sample, kept + fresh> d_filtered{}; //!< four for each bit
    double d_phase = 0;                            //!< of the mixer, in cycles
    double d_next = 0, d_drift = 0;                //!< the drift is in bits for each bit
    double d_settled = 0; //!< the clock's time constants since this signal began

    // As shares of the power: the mean square, and the line at the bit rate.
    phasor d_last_square, d_square, d_line;
};

} // namespace gr::streamcode::modem
