#pragma once

#include <gnuradio/block.h>
#include <gnuradio/streamcode/radio_settings.h>

namespace gr::streamcode {

/*!
 * Turns packed bytes into samples of differential BPSK, of a magnitude of at most 1.
 *
 * The tag "tx_eob" ends a burst: the filter's tail follows at once, and its last sample
 * gets that tag. Any other tag goes to the first sample of its byte.
 */
class dbpsk_mod : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<dbpsk_mod>;

    //! The value of \p length_tag is scaled. Beside "tx_sob", it also covers the tail.
    static sptr make(double bit_rate,
                     double sample_rate,
                     const std::string& length_tag = "packet_len");
};

struct demod_stats {
    double offset_hz = 0; //!< of the carrier that it last heard
    double snr_db = -20;  //!< Es/N0, for a bit on the air
};

//! Turns samples of differential BPSK into soft bits. "stats" publishes what it measures.
class dbpsk_demod : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<dbpsk_demod>;

    //! It finds a carrier within \p max_offset_hz, by default 0.9 of the bit rate.
    static sptr
    make(double bit_rate, double sample_rate, std::optional<double> max_offset_hz = {});

    virtual demod_stats stats() const = 0;
};

//! Does to the samples of any modulator what the way between two radios does.
class radio_channel : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<radio_channel>;

    static sptr make(const radio_settings& settings);

    virtual void configure(const radio_settings& settings) = 0;
};

} // namespace gr::streamcode
