#include "modem/air.h"

#include "channels/erasure_process.h"
#include "common/require.h"

#include <algorithm>

namespace gr::streamcode::modem {

void air::configure(const radio_settings& s)
{
    require("sample_rate", s.sample_rate, 1, 1'000'000'000'000);
    require("useful_bit_rate", s.useful_bit_rate, 1, 1'000'000'000'000);
    if (s.ebn0_db != INFINITY)
        require("ebn0_db", s.ebn0_db, -100, 1000);
    require("doppler_hz", s.doppler_hz, 0, s.sample_rate / 2);
    require("offset_hz", s.offset_hz, -s.sample_rate / 2, s.sample_rate / 2);
    require("clock_ppm", s.clock_ppm, -100'000, 100'000);
    if (s.outages)
        channels::check(*s.outages);
    if (s.outages && s.outages->scattered != 0)
        throw std::invalid_argument(
            "Samples have no frames to erase, so the outages must "
            "have scattered=0. Lower ebn0_db instead.");

    const bool reseeds = d_settings.sample_rate == 0 || s.seed != d_settings.seed;
    if (reseeds) {
        // Clarke's model: equal paths from all directions, no two with the same shift.
        d_random = random_source(s.seed);
        for (int i = 0; i < paths; i++) {
            d_shifts[i] = std::cos(pi * (i + 0.25 + d_random.uniform() / 2) / paths);
            d_paths[i] = turn(d_random.uniform()) / std::sqrt(paths);
        }
    }
    const auto lengths = [](const radio_settings& of) {
        return of.outages ? std::pair(of.outages->fade_ms, of.outages->every_ms)
                          : std::pair(0.0, 0.0);
    };
    if (reseeds || lengths(s) != lengths(d_settings))
        d_outages = s.outages ? std::optional(channels::fader(*s.outages, ~s.seed))
                              : std::nullopt;

    d_settings = s;
    d_stretch = std::clamp(s.sample_rate / (200 * s.doppler_hz + 1000), 1.0, 64.0);
    for (int i = 0; i < paths; i++)
        d_path_steps[i] = turn(d_shifts[i] * s.doppler_hz * d_stretch / s.sample_rate);
    d_carrier_step = turn(s.offset_hz / s.sample_rate);
    d_noise_share = s.sample_rate / s.useful_bit_rate * std::pow(10, -s.ebn0_db / 10);
    d_memory = 20'000 * s.sample_rate / s.useful_bit_rate;
}

void air::begin_stretch()
{
    phasor from = 1, to = 1;
    if (d_settings.doppler_hz > 0) {
        from = to = 0;
        for (int i = 0; i < paths; i++) {
            from += d_paths[i];
            to += d_paths[i] = times(d_paths[i], d_path_steps[i]);
        }
    }
    if (random_source unused(0); d_outages && d_outages->erases(d_now_ms, unused))
        from = to = 0;
    d_gain = from, d_gain_step = (to - from) / double(d_stretch);
    d_now_ms += 1000 * d_stretch / d_settings.sample_rate;
    d_left = d_stretch;
}

sample air::hear(sample sent)
{
    if (d_left == 0)
        begin_stretch();
    d_left--;
    const phasor signal = times(times(phasor(sent), d_gain), d_carrier);
    d_gain += d_gain_step;
    d_carrier = times(d_carrier, d_carrier_step);

    // The silence between bursts does not count.
    if (const double power = std::norm(phasor(sent)); power > 0) {
        d_measured = std::min(d_measured + 1, d_memory);
        d_power += (power - d_power) * (1 / d_measured);
    }

    // Marsaglia's polar method.
    sample point;
    float radius;
    do {
        const uint64_t bits = d_random.next();
        point = sample(int32_t(bits), int32_t(bits >> 32)) * 0x1p-31f;
        radius = std::norm(point);
    } while (radius >= 1 || radius == 0);
    const double size = std::sqrt(-std::log(radius) / radius * d_power * d_noise_share);
    return sample(signal + phasor(point) * size);
}

void air::push(const sample* samples, size_t count, std::vector<sample>& heard)
{
    for (size_t i = 0; i < count; i++)
        d_sent.emplace_back(tamed(samples[i].real()), tamed(samples[i].imag()));
    const size_t reach = d_resampler.reach();
    while (d_whole + (d_fraction == 0 ? 0 : reach) < d_sent.size()) {
        const sample* at = &d_sent[d_whole];
        heard.push_back(hear(d_fraction == 0 ? *at : d_resampler.at(at, d_fraction)));
        d_fraction += 1 + d_settings.clock_ppm * 1e-6;
        const int step = d_fraction;
        d_whole += step, d_fraction -= step;
    }
    d_sent.erase(d_sent.begin(), d_sent.begin() + (d_whole - reach));
    d_whole = reach;
}

void air::finish(std::vector<sample>& heard)
{
    const std::vector<sample> silence(d_fraction == 0 ? 0 : d_resampler.reach());
    push(silence.data(), silence.size(), heard);
}

} // namespace gr::streamcode::modem
