#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <string>

/*!
 * The link carries datagrams of any size, and repairs them within a deadline.
 *
 * Its classes own no clock, thread or socket. Time is an argument, in milliseconds from
 * any origin. One that goes back, or is not finite, throws std::invalid_argument.
 */
namespace gr::streamcode::link {

constexpr size_t max_datagram_bytes = 65507;
constexpr size_t min_mtu = 64, max_mtu = 65507;
constexpr int min_deadline_ms = 1, max_deadline_ms = 10000;

//! Takes a frame to transmit. The bytes hold until it returns.
using frame_sink = std::function<void(const uint8_t* frame, size_t bytes)>;

//! With a key, every frame and report is encrypted and authenticated.
using secret_key = std::array<uint8_t, 32>;

/*!
 * Reads a key file: 32 bytes, as `gr_streamcode keygen` writes, or 64 hexadecimal digits.
 *
 * Throws std::invalid_argument with the cause if it cannot.
 */
secret_key load_key(const std::string& path);

//! What both ends show of about the last second.
struct gauges {
    double rtt_ms = 0;      //!< the round trip; 0 unless reports flow
    double loss_before = 0; //!< the share of the data that the channel erased
    double loss_after = 0;  //!< the share of the datagrams that was lost
    double overhead = 0;    //!< the frames' bytes over the datagrams' size + 16, less 1
};

} // namespace gr::streamcode::link
