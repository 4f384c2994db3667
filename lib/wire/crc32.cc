#include "wire/crc32.h"

#ifdef STREAMCODE_HAVE_ISAL
#include <isa-l/crc.h>
#else
#include <boost/crc.hpp>
#endif

namespace gr::streamcode {

uint32_t crc32(const uint8_t* data, size_t bytes)
{
#ifdef STREAMCODE_HAVE_ISAL
    return crc32_gzip_refl(0, data, bytes);
#else
    boost::crc_32_type crc;
    crc.process_bytes(data, bytes);
    return crc.checksum();
#endif
}

} // namespace gr::streamcode
