#pragma once

#include "modem/samples.h"

#include <cstring>
#include <vector>

namespace gr::streamcode::modem {

//! A polyphase FIR filter, whose output can be taken between two samples too.
class filter
{
public:
    //! \p shape gives the tap at a distance in samples, of up to \p reach either way.
    template <class Shape>
    filter(double reach, int phases, Shape shape)
        : d_reach(2 * size_t(std::ceil(reach / 2))), d_phases(phases)
    {
        for (int phase = 0; phase <= phases; phase++)
            for (size_t i = 1; i <= 2 * d_reach; i++)
                d_taps.insert(
                    d_taps.end(), 2, shape(double(i) - d_reach - double(phase) / phases));
    }

    //! Passes the band of a rate that is \p factor times lower. \p reach is at that rate.
    static filter low_pass(double factor, double reach, int phases)
    {
        return filter(factor * reach, phases, [=](double distance) {
            const double x = pi * (std::abs(distance) / factor + 1e-9);
            return std::sin(x) / x * (0.54 + 0.46 * std::cos(x / reach)) / factor;
        });
    }

    //! How many samples it reads on each side of a position.
    size_t reach() const { return d_reach; }

    sample at(const sample* samples, double position) const
    {
        using lanes = float __attribute__((vector_size(16)));
        const ptrdiff_t whole = position, phase = (position - whole) * d_phases + 0.5;
        const float* taps = d_taps.data() + 4 * d_reach * phase;
        const auto* parts = reinterpret_cast<const float*>(samples + whole + 1 - d_reach);
        lanes sums[2] = {};
        for (size_t i = 0; i < 4 * d_reach; i += 8)
            for (size_t half = 0; half < 2; half++) {
                lanes x, tap;
                std::memcpy(&x, parts + i + 4 * half, sizeof x);
                std::memcpy(&tap, taps + i + 4 * half, sizeof tap);
                sums[half] += x * tap;
            }
        const lanes sum = sums[0] + sums[1];
        return { sum[0] + sum[2], sum[1] + sum[3] };
    }

private:
    size_t d_reach;
    int d_phases;
    std::vector<float> d_taps; //!< each twice, for the two parts of a sample
};

} // namespace gr::streamcode::modem
