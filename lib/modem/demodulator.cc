#include "modem/demodulator.h"

#include "common/require.h"
#include "modem/modulator.h"

#include <algorithm>

namespace gr::streamcode::modem {
namespace {

constexpr int block_bits = synchronizer::block_bits;

//! The signal reaches so many bit rates to each side of its carrier.
constexpr double half_band = 0.75;

double checked_range(double bit_rate, double sample_rate, std::optional<double> hz)
{
    const double room = checked_samples_per_bit(bit_rate, sample_rate) / 2 - half_band;
    if (hz)
        require("At these rates, max_offset_hz",
                *hz,
                0,
                std::ceil(std::min(room, 1000.0) * bit_rate));
    return hz.value_or(0.9 * bit_rate);
}

} // namespace

demodulator::demodulator(double bit_rate,
                         double sample_rate,
                         std::optional<double> max_offset_hz)
    : d_max_offset_hz(checked_range(bit_rate, sample_rate, max_offset_hz)),
      d_decimation(std::max(
          1.0,
          sample_rate /
              std::max(4 * bit_rate, 2.4 * (d_max_offset_hz + half_band * bit_rate)))),
      d_rate(sample_rate / d_decimation),
      d_samples_per_bit(d_rate / bit_rate),
      d_low_pass(filter::low_pass(d_decimation, 8, 1)),
      d_search(d_samples_per_bit, d_max_offset_hz / d_rate),
      d_synchronizer(d_samples_per_bit),
      d_input(d_decimation > 1 ? d_low_pass.reach() : 0),
      d_samples(d_search.window()),
      d_position(d_samples.size()),
      d_cleaned(d_samples.size())
{
}

// The average grows from 256 bits to 2,048: quick at first, and then so narrow that it
// takes nothing from a signal whose carrier is at 0 Hz.
void demodulator::remove_dc(size_t end)
{
    sample sum;
    float power = 0;
    for (size_t i = d_cleaned; i < end; i++)
        sum += d_samples[i], power += std::norm(d_samples[i]);
    const float count = end - d_cleaned;
    if (std::norm(d_dc) * count >= 4 * power) // it is left from something much stronger
        d_dc = 0, d_dc_blocks = 0;
    for (; d_cleaned < end; d_cleaned++)
        d_samples[d_cleaned] -= d_dc;
    d_dc += (sum / count - d_dc) / std::min(8 + d_dc_blocks++ / 8.f, 64.f);
}

void demodulator::push(const sample* samples, size_t count, std::vector<float>& bits)
{
    std::vector<sample>& taken = d_decimation > 1 ? d_input : d_samples;
    taken.resize(taken.size() + count);
    const auto* parts = reinterpret_cast<const float*>(samples);
    std::transform(parts,
                   parts + 2 * count,
                   reinterpret_cast<float*>(taken.data() + taken.size() - count),
                   tamed);
    size_t used = 0;
    for (; used + 2 * d_low_pass.reach() < d_input.size(); used += d_decimation)
        d_samples.push_back(d_low_pass.at(&d_input[used], d_low_pass.reach()));
    d_input.erase(d_input.begin(), d_input.begin() + used);

    const double block = block_bits * d_samples_per_bit;
    for (size_t end; (end = d_position + 2 * block) <= d_samples.size(); d_blocks++) {
        remove_dc(end);
        double& carrier = d_synchronizer.carrier;
        if (d_blocks % (d_synchronizer.is_locked() ? 16 : 2) == 0)
            carrier = d_search.find(&d_samples[end - d_search.window()], carrier)
                          .value_or(carrier);
        d_synchronizer.push(d_samples.data(), d_position, d_symbols);
        d_position += block;
    }
    const size_t old = size_t(d_position) - d_search.window();
    d_samples.erase(d_samples.begin(), d_samples.begin() + old);
    d_position -= old, d_cleaned -= old;

    const size_t before = bits.size();
    d_detector.push(d_symbols, bits);
    const size_t again = std::min(d_given_early, bits.size() - before);
    bits.erase(bits.begin() + before, bits.begin() + before + again);
    d_given_early -= again;
}

// A copy hears silence from here on. The last symbols, whose pulses are cut, stay behind.
void demodulator::flush(std::vector<float>& bits)
{
    const double undecimated = d_decimation > 1 ? d_input.size() - d_low_pass.reach() : 0;
    const double ahead = d_samples.size() + undecimated / d_decimation - d_position;
    const double owed = ahead / d_samples_per_bit - d_synchronizer.next_symbol() - 1 +
                        d_symbols.size() + d_detector.held() - d_given_early;
    const size_t count = std::max(owed, 0.0), end = bits.size() + count;
    const std::vector<sample> silence(8 * d_samples_per_bit * d_decimation, d_dc);
    for (demodulator copy = *this; bits.size() < end;)
        copy.push(silence.data(), silence.size(), bits);
    bits.resize(end);
    d_given_early += count;
}

} // namespace gr::streamcode::modem
