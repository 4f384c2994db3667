#pragma once

#include <gnuradio/streamcode/erasure_model.h>

#include <optional>

namespace gr::streamcode {

//! What a radio_channel does to the samples.
struct radio_settings {
    double sample_rate;
    double useful_bit_rate; //!< Eb is the energy of one of these bits, without a fade
    double ebn0_db;         //!< infinite for no noise
    double doppler_hz = 0;  //!< of Rayleigh fading; 0 for none
    double offset_hz = 0;   //!< of the carrier
    double clock_ppm = 0;   //!< by which the sender's clock is fast
    std::optional<channels::fading> outages = {};
    uint64_t seed = 0;
};

} // namespace gr::streamcode
