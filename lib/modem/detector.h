#pragma once

#include "modem/samples.h"

#include <array>
#include <vector>

namespace gr::streamcode::modem {

/*!
 * Turns symbols of unknown gain and phase into the log-likelihood ratios of their
 * changes.
 *
 * The mean of the squared symbols around a group is the square of the channel's gain, and
 * the rest of their power is noise.
 */
class detector
{
public:
    //! Takes the whole groups from \p symbols, and appends the bits that are now due.
    void push(std::vector<sample>& symbols, std::vector<float>& bits);

    //! The symbols that it has taken and whose bits it has not given yet.
    size_t held() const { return group_size * (d_groups.size() - reach); }

    //! Es/N0 over the last thousand bits or so, from -20 to 40 dB.
    double snr_db() const;

private:
    static constexpr int group_size = 8, reach = 8;

    struct group {
        std::array<sample, group_size> symbols;
        phasor square;      //!< the mean of the squares
        double power, rest; //!< the rest is the power that the square does not explain
    };

    struct estimate {
        phasor square;
        double power, symbols; //!< a plain mean of so many symbols would be as noisy
    };

    template <int Reach>
    static estimate around(const group* middle);
    double noise_at(const group* middle, const estimate& near);
    void detect(const group* middle, float* bits);

    std::vector<group> d_groups = std::vector<group>(reach);
    double d_signal = 0, d_noise = 0, d_recent_noise = 0;
    phasor d_gain = 1;
    float d_last = 0; //!< the log-likelihood ratio of the last symbol
};

} // namespace gr::streamcode::modem
