#pragma once

#include <cstddef>
#include <cstdint>

namespace gr::streamcode {

//! The CRC-32 of Ethernet and zlib. \p before is that of the bytes before these.
uint32_t crc32(const uint8_t* data, size_t bytes, uint32_t before = 0);

} // namespace gr::streamcode
