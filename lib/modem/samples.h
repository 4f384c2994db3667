#pragma once

#include <cmath>
#include <complex>

namespace gr::streamcode::modem {

using sample = std::complex<float>;
using phasor = std::complex<double>;

constexpr double pi = 3.14159265358979323846;

//! The operator takes several times as long, since it looks for infinities.
template <class T>
std::complex<T> times(std::complex<T> a, std::complex<T> b)
{
    return { a.real() * b.real() - a.imag() * b.imag(),
             a.real() * b.imag() + a.imag() * b.real() };
}

inline double size_of(phasor z) { return std::sqrt(std::norm(z)); }
inline phasor turn(double cycles) { return std::polar(1.0, 2 * pi * cycles); }
inline double cycles_of(phasor z) { return std::arg(z) / (2 * pi); }

//! Zero in place of a NaN, an infinity, or a value whose square would overflow in a sum.
inline float tamed(float x) { return std::abs(x) < 1e12f ? x : 0; }

//! The root raised cosine with a roll-off of 0.5, at a time in bits. Its energy is 1.
inline double pulse(double t)
{
    t = std::abs(t) + 1e-7; // past the points where the formula is 0 / 0
    return (std::sin(pi * t / 2) + 2 * t * std::cos(3 * pi * t / 2)) /
           (pi * t * (1 - 4 * t * t));
}

} // namespace gr::streamcode::modem
