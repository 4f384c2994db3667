#pragma once

#include <cstddef>
#include <cstdint>

namespace gr::streamcode {

//! The CRC-32 of Ethernet and zlib.
uint32_t crc32(const uint8_t* data, size_t bytes);

} // namespace gr::streamcode
