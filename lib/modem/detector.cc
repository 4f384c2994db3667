#include "modem/detector.h"

#include <algorithm>

namespace gr::streamcode::modem {
namespace {

constexpr double least_power = 1e-60;

//! The log-likelihood ratio that two symbols differ, from those of their signs.
float changed(float a, float b)
{
    const auto log1p_exp = [](float x) { // log(1 + exp(-x)), to 0.04
        const float rest = 1 - x / 4.16f, positive = (rest + std::abs(rest)) / 2;
        return 0.693f * positive * positive * positive;
    };
    const float x = std::abs(a), y = std::abs(b), weaker = std::min(x, y);
    const float size = weaker + log1p_exp(x + y) - log1p_exp(std::abs(x - y));
    return std::copysign(std::max(size, weaker / 64), -a * b);
}

} // namespace

void detector::push(std::vector<sample>& symbols, std::vector<float>& bits)
{
    auto next = symbols.begin();
    for (; symbols.end() - next >= group_size; next += group_size) {
        group& g = d_groups.emplace_back();
        std::copy_n(next, group_size, g.symbols.begin());
        for (const sample symbol : g.symbols) {
            g.square += times(symbol, symbol) / float(group_size);
            g.power += std::norm(symbol) / group_size;
        }
        g.rest = g.power - size_of(g.square);
    }
    symbols.erase(symbols.begin(), next);

    size_t done = 0;
    for (; done + 2 * reach < d_groups.size(); done++) {
        bits.resize(bits.size() + group_size);
        detect(&d_groups[done + reach], &*(bits.end() - group_size));
    }
    d_groups.erase(d_groups.begin(), d_groups.begin() + done);
}

double detector::snr_db() const
{
    return 10 * std::log10(std::clamp(d_signal / (d_noise + least_power), 1e-2, 1e4));
}

//! The means over \p Reach groups on each side, with weights that fall in a line.
template <int Reach>
detector::estimate detector::around(const group* middle)
{
    constexpr double top = Reach + 1;
    estimate sum{ middle->square / top,
                  middle->power / top,
                  group_size * 3 * top * top * top / (2 * top * top + 1) };
    for (int i = 1; i <= Reach; i++) {
        const double weight = (top - i) / (top * top);
        sum.square += weight * (middle[-i].square + middle[i].square);
        sum.power += weight * (middle[-i].power + middle[i].power);
    }
    return sum;
}

// A long average, unless the noise has clearly changed: by interference, or by a gain.
double detector::noise_at(const group* middle, const estimate& near)
{
    // A phase that turns fast looks like noise, though less so within single groups.
    const double in_groups = (middle[-1].rest + middle->rest + middle[1].rest) / 2;
    const double now = std::max(
        std::min(1.05 * (near.power - size_of(near.square)), in_groups), least_power);
    d_recent_noise += (now - d_recent_noise) / 8;
    d_recent_noise = std::min(d_recent_noise, 8 * now);
    d_noise += (now - d_noise) / 128;
    // What is 20 dB below the signal may be its own distortion, which fades with it.
    const bool has_fallen = d_recent_noise < d_noise / 2 && near.power < 100 * now;
    if (has_fallen || d_recent_noise > 2 * d_noise)
        d_noise = d_recent_noise;
    return std::max({ d_noise, now / 2, near.power / 1000 });
}

void detector::detect(const group* middle, float* bits)
{
    const estimate near = around<2>(middle);
    const double noise = noise_at(middle, near);
    const auto variance = [&](const estimate& e, double signal) {
        return (2 * noise + 4 * signal) * noise / e.symbols;
    };

    // The widest window that the narrower one does not contradict, as it does in a fast
    // fade or at the edge of an outage.
    estimate best = around<0>(middle);
    double signal = size_of(best.square);
    for (const estimate& wider : { near, around<reach>(middle) }) {
        const double wider_signal = size_of(wider.square);
        if (std::norm(wider.square - best.square) >
            6 * variance(best, std::min(signal, wider_signal)))
            break;
        best = wider, signal = wider_signal;
    }

    // Of the two square roots, the one nearer to the last.
    const phasor half_way = best.square.real() > 0
                                ? best.square + signal
                                : times(best.square - signal, phasor(0, 1));
    const bool flips = times(half_way, std::conj(d_gain)).real() < 0;
    if (signal > least_power)
        d_gain = half_way * ((flips ? -1 : 1) / size_of(half_way));

    // Noise alone gives the mean a size too, which must not pass for a signal.
    signal *= std::max(1 - 1.5 * variance(best, 0) / (signal * signal + 1e-200), 0.01);
    d_signal += (signal - d_signal) / 128;

    const sample weight(std::conj(d_gain) * (4 * std::sqrt(signal) / noise));
    float ratios[group_size + 1] = { d_last };
    for (int i = 0; i < group_size; i++)
        ratios[i + 1] = times(middle->symbols[i], weight).real();
    for (int i = 0; i < group_size; i++)
        bits[i] = changed(ratios[i], ratios[i + 1]);
    d_last = ratios[group_size];
}

} // namespace gr::streamcode::modem
