#include "modem/carrier_search.h"

#include <algorithm>

namespace gr::streamcode::modem {
namespace {

//! One stage of an FFT in Pease's order, in which every stage is the same plain loop.
void butterflies(const float* in,
                 const float* cosines,
                 const float* sines,
                 float* __restrict real,
                 float* __restrict imag,
                 size_t half)
{
    for (size_t i = 0; i < half; i++) {
        const sample a(in[i], in[2 * half + i]), b(in[half + i], in[3 * half + i]);
        const sample turned = times(a - b, { cosines[i], sines[i] });
        real[2 * i] = a.real() + b.real(), real[2 * i + 1] = turned.real();
        imag[2 * i] = a.imag() + b.imag(), imag[2 * i + 1] = turned.imag();
    }
}

} // namespace

carrier_search::carrier_search(double samples_per_bit, double max_offset)
    : d_bit(samples_per_bit), d_max_offset(max_offset), d_places{ 0 }
{
    while (d_size < 100 * samples_per_bit)
        d_size *= 2;
    for (size_t run = 1; run < d_size; run *= 2) {
        for (size_t i = 0; i < d_size / 2; i++) {
            const phasor twiddle = turn(-double(i / run * run) / d_size);
            d_cosines.push_back(twiddle.real());
            d_sines.push_back(twiddle.imag());
        }
        for (size_t i = 0; i < run; i++)
            d_places.push_back(d_places[i] + d_size / 2 / run);
    }
    d_parts = d_spare = d_power = d_average = std::vector<float>(2 * d_size);
}

void carrier_search::measure(const sample* samples)
{
    float largest = 1e-18f;
    for (size_t i = 0; i < d_size; i += 4)
        largest = std::max(largest, std::norm(samples[i]));
    for (size_t i = 0; i < d_size; i++) {
        const sample square = times(samples[i], samples[i]) * (1 / largest);
        d_parts[i] = tamed(square.real()), d_parts[d_size + i] = tamed(square.imag());
    }
    for (size_t at = 0; at < d_sines.size(); at += d_size / 2, d_parts.swap(d_spare))
        butterflies(d_parts.data(),
                    &d_cosines[at],
                    &d_sines[at],
                    &d_spare[0],
                    &d_spare[d_size],
                    d_size / 2);

    // A line between two bins shows in their difference.
    float total = 1e-18f;
    sample above(d_parts[0], d_parts[d_size]);
    for (size_t i = d_size; i-- > 0;) {
        const sample bin(d_parts[d_places[i]], d_parts[d_size + d_places[i]]);
        total += d_power[2 * i] = std::norm(bin);
        d_power[2 * i + 1] = std::norm(bin - above) / 2;
        above = bin;
    }
    for (size_t i = 0; i < 2 * d_size; i++) {
        d_power[i] *= d_size / total;
        d_average[i] += (d_power[i] + 1e-9f - d_average[i]) / 16;
    }
}

// Carriers half the sample rate apart have the same line. The one that is there keeps it
// when the samples of each bit's time are summed first.
double carrier_search::unalias(const sample* samples, double carrier) const
{
    const phasor step = turn(-carrier);
    phasor mixer = 1, even, odd, own, other;
    for (size_t i = 0; i < d_size; i++, mixer = times(mixer, step)) {
        (i % 2 ? odd : even) += times(phasor(samples[i]), mixer);
        if ((i + 1) % d_bit == 0) {
            own += times(even + odd, even + odd), other += times(even - odd, even - odd);
            even = odd = 0;
        }
    }
    return size_of(other) > size_of(own) ? carrier - std::copysign(0.5, carrier)
                                         : carrier;
}

std::optional<double> carrier_search::find(const sample* samples, double tuned)
{
    measure(samples);
    const long steps = 4 * d_size, mask = 2 * d_size - 1; // steps in a cycle a sample
    const long range = std::min<long>(d_max_offset * steps + 1, d_size);

    // One window finds a burst in time, and their average a weak carrier in a wide range.
    // Noise passes either threshold about once in 100,000 windows.
    const float single = std::log(2.f * range) + 11.5f;
    for (const auto& [spectrum, threshold] :
         { std::pair(d_power.data(), single), { d_average.data(), 1.4f + single / 10 } })
        for (int tries = 0; tries < 4; tries++) {
            long best = 0;
            float peak = threshold;
            for (long step = -range; step <= range; step++)
                if (spectrum[step & mask] > peak)
                    peak = spectrum[(best = step) & mask];
            if (peak == threshold)
                break;
            const double found = unalias(samples, double(best) / steps);
            if (std::abs(found) < d_max_offset + 2.0 / steps) {
                const bool is_better =
                    peak > 2 * spectrum[std::lround(tuned * steps) & mask];
                std::fill(d_average.begin(), d_average.end(), 1);
                if (is_better || std::abs(found - tuned) > 0.25)
                    return found;
                return std::nullopt;
            }
            for (long step = best - 8; step <= best + 8; step++) // a neighbour's line
                spectrum[step & mask] = 0;
        }
    return std::nullopt;
}

} // namespace gr::streamcode::modem
