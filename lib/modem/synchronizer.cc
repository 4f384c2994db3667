#include "modem/synchronizer.h"

#include <algorithm>

namespace gr::streamcode::modem {

synchronizer::synchronizer(double samples_per_bit)
    : d_samples_per_bit(samples_per_bit),
      d_matched(2.5 * samples_per_bit,
                std::ceil(256 / samples_per_bit),
                [=](double at) { return pulse(at / samples_per_bit) / samples_per_bit; }),
      d_mixed((size_t(block_bits * samples_per_bit) + 2 * d_matched.reach()) / 8 * 8 + 8)
{
}

void synchronizer::filter_block(const sample* samples, double position)
{
    const size_t first = size_t(position) - d_matched.reach();
    position -= first;

    // Eight oscillators take turns, so that none waits for its own last product.
    float cosines[8], sines[8];
    const phasor step = turn(-carrier);
    phasor start = turn(carrier * position - d_phase), stride = 1;
    for (int i = 0; i < 8; i++, stride = times(stride, step))
        cosines[i] = times(start, stride).real(), sines[i] = times(start, stride).imag();
    for (size_t at = 0; at < d_mixed.size(); at += 8)
        for (int i = 0; i < 8; i++) {
            const sample oscillator(cosines[i], sines[i]);
            d_mixed[at + i] = times(samples[first + at + i], oscillator);
            const sample next = times(oscillator, sample(stride));
            cosines[i] = next.real(), sines[i] = next.imag();
        }
    d_phase += carrier * block_bits * d_samples_per_bit;
    d_phase -= std::floor(d_phase);

    std::copy_n(d_filtered.end() - kept, kept, d_filtered.begin());
    for (int i = 0; i < fresh; i++)
        d_filtered[kept + i] =
            d_matched.at(d_mixed.data(), position + i * (d_samples_per_bit / 4));
}

//! Returns how much later than the clock this block's symbols lie, in bits.
double synchronizer::track()
{
    float powers[4] = {};
    sample squares[4] = {};
    for (int at = kept; at < kept + fresh; at += 4)
        for (int i = 0; i < 4; i++) {
            powers[i] += std::norm(d_filtered[at + i]);
            squares[i] += times(d_filtered[at + i], d_filtered[at + i]);
        }
    const double power = 1e-60 + powers[0] + powers[1] + powers[2] + powers[3];
    const phasor square =
        phasor(squares[0] + squares[1] + squares[2] + squares[3]) / power;
    const phasor line = phasor(powers[0] - powers[2], powers[1] - powers[3]) / power;
    d_square += 0.3 * (square - d_square);
    d_line += 0.3 * (line - d_line);

    // The signal's share of the power. Noise alone seldom shows more than a quarter.
    const double share = size_of(d_square), trust = std::max(0.0, share - 0.25) / 0.75;
    const double turned = times(square, std::conj(d_last_square)).imag() / (4 * pi);
    carrier += 0.4 * trust * turned / (block_bits * d_samples_per_bit);
    d_last_square = square;

    // The power peaks at the symbols (Oerder and Meyr, 1988). The clock follows that
    // slowly, and the more noise there is, the nearer to the clock the symbols are taken.
    // A burst begins at any time, so the clock has little say on a signal that is new.
    const bool is_new = d_settled < 1;
    const phasor error = times(d_line, turn(-d_next));
    const double doubt = is_new ? std::max(0.0, 1 - 4 * trust) : 1 - share;
    const double late = cycles_of(error + 0.06 * doubt), lag = cycles_of(error);
    const double gain = (is_new ? 0.8 : 0.3) * trust * trust, step = gain * lag;

    // The steps that catch up with a burst are no drift.
    d_settled = trust == 0 || trust * std::abs(lag) > 0.15 ? 0 : d_settled + gain;
    if (d_settled > 3)
        d_drift = std::clamp(d_drift + step / 3000, -1e-3, 1e-3);
    d_next += step;
    return late - step;
}

void synchronizer::push(const sample* samples,
                        double position,
                        std::vector<sample>& symbols)
{
    filter_block(samples, position);
    const double late = track();

    // Lagrange's cubic, between the middle two of four samples.
    const double time = kept + 4 * (d_next + late + d_drift * block_bits / 2);
    const float u = time - int(time), v = u - 1, w = u - 2, t = u + 1;
    const float a = -u * v * w / 6, b = t * v * w / 2, c = -t * u * w / 2,
                d = t * u * v / 6;
    for (const sample* y = &d_filtered[int(time)]; d_next < block_bits - 1.5; y += 4) {
        symbols.push_back(a * y[-1] + b * y[0] + c * y[1] + d * y[2]);
        d_next += 1 + d_drift;
    }
    d_next -= block_bits;
}

} // namespace gr::streamcode::modem
