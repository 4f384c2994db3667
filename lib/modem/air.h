#pragma once

#include "channels/fader.h"
#include "modem/filter.h"
#include <gnuradio/streamcode/radio_settings.h>

#include <array>

namespace gr::streamcode::modem {

//! The way between two radios: their clocks and carriers, fades, outages and noise.
class air
{
public:
    explicit air(const radio_settings& settings) { configure(settings); }

    //! Throws std::invalid_argument and changes nothing, if a setting is out of range.
    void configure(const radio_settings& settings);

    //! Appends what is heard. A clock that is off holds a few samples back.
    void push(const sample* samples, size_t count, std::vector<sample>& heard);

    //! Appends those samples too, at the end of the input.
    void finish(std::vector<sample>& heard);

private:
    static constexpr int paths = 32;

    void begin_stretch();
    sample hear(sample sent);

    radio_settings d_settings{};
    random_source d_random{ 0 };
    std::optional<channels::fader> d_outages;
    filter d_resampler = filter::low_pass(1, 8, 512);
    std::vector<sample> d_sent = std::vector<sample>(d_resampler.reach());
    size_t d_whole = d_sent.size(); //!< with the fraction, the next place in d_sent
    double d_fraction = 0, d_now_ms = 0;
    double d_power = 1, d_measured = 0, d_memory = 1, d_noise_share = 0;

    // The gain moves in a straight line for a stretch of samples.
    std::array<double, paths> d_shifts; //!< as shares of doppler_hz
    std::array<phasor, paths> d_paths, d_path_steps;
    phasor d_gain, d_gain_step, d_carrier = 1, d_carrier_step;
    int d_stretch = 1, d_left = 0;
};

} // namespace gr::streamcode::modem
