#include "modem/modulator.h"

#include "common/require.h"

#include <algorithm>
#include <numeric>

namespace gr::streamcode::modem {

double checked_samples_per_bit(double bit_rate, double sample_rate)
{
    require("bit_rate", bit_rate, 1, 1'000'000'000);
    require("sample_rate / bit_rate", sample_rate / bit_rate, 4, 100'000);
    return sample_rate / bit_rate;
}

modulator::modulator(double bit_rate, double sample_rate)
    : d_samples_per_bit(checked_samples_per_bit(bit_rate, sample_rate)), d_taps(phases)
{
    const auto tap = [](int phase, int i) {
        return pulse(span / 2 - 1 - i + double(phase) / phases);
    };
    double peak = 0;
    for (int phase = 0; phase < phases; phase++) {
        double sum = 1e-5; // for rounding
        for (int i = 0; i < span; i++)
            sum += std::abs(tap(phase, i));
        peak = std::max(peak, sum);
    }
    for (int phase = 0; phase < phases; phase++)
        for (int i = 0; i < span; i++)
            d_taps[phase][i] = tap(phase, i) / peak;
}

uint64_t modulator::samples_for(uint64_t bytes) const
{
    return uint64_t(std::ceil(8 * (d_bytes + bytes) * d_samples_per_bit)) - d_samples;
}

void modulator::end_burst(std::vector<sample>& out)
{
    if (d_bytes > 0)
        shape(0, 0, out);
    d_bytes = d_samples = 0;
    d_symbols = {};
}

// The symbols are those of the byte before, and then of this one. The last is kept back,
// since the first symbol of a burst is only the reference for its first bit.
void modulator::shape(uint8_t byte, float level, std::vector<sample>& out)
{
    if (d_bytes == 0)
        d_symbols.back() = 1;
    std::copy(d_symbols.begin() + span, d_symbols.end(), d_symbols.begin());
    for (int i = 0; i < 8; i++)
        d_symbols[span + i] =
            d_symbols[span + i - 1] * (byte << i & 0x80 ? -level : level);

    const double step = phases / d_samples_per_bit;
    const double first = d_samples * step - 8.0 * phases * d_bytes;
    const int count = samples_for(1);
    for (int i = 0; i < count; i++) {
        const int time = std::clamp(int(first + i * step + 0.5), 0, 8 * phases - 1);
        const auto& taps = d_taps[time % phases];
        out.emplace_back(
            std::inner_product(taps.begin(), taps.end(), &d_symbols[time / phases], 0.f));
    }
    d_samples += count;
    d_bytes++;
}

} // namespace gr::streamcode::modem
