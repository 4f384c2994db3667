#include "wire/crc32.h"

#ifdef STREAMCODE_HAVE_ISAL
#include <isa-l/crc.h>
#else
#include <boost/crc.hpp>
#endif

namespace gr::streamcode {

uint32_t crc32(const uint8_t* data, size_t bytes, uint32_t before)
{
#ifdef STREAMCODE_HAVE_ISAL
    const uint32_t crc = crc32_gzip_refl(before, data, bytes);
#ifdef __x86_64__
    // ISA-L 2.30 leaves the upper halves of the vector registers in use, and an Intel CPU
    // then stalls on the next SSE instruction for longer than the CRC took.
    if (__builtin_cpu_supports("avx"))
        asm volatile("vzeroupper");
#endif
    return crc;
#else
    uint32_t remainder = 0; // which Boost takes unreflected
    for (int bit = 0; bit < 32; bit++)
        remainder = remainder << 1 | (~before >> bit & 1);
    boost::crc_32_type crc(remainder);
    crc.process_bytes(data, bytes);
    return crc.checksum();
#endif
}

} // namespace gr::streamcode
