#pragma once

namespace gr::streamcode {

//! The time that so many bytes take, at \p bit_rate bits a second.
inline double air_ms(double bytes, double bit_rate) { return bytes * 8000 / bit_rate; }

//! The bytes that go in so much time.
inline double air_bytes_in(double ms, double bit_rate) { return ms * bit_rate / 8000; }

} // namespace gr::streamcode
