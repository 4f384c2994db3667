#pragma once

#include <cstdint>

namespace gr::streamcode {

struct channel_stats {
    uint64_t passed = 0;
    uint64_t erased = 0;
    uint64_t malformed = 0; //!< messages that were no PDUs of bytes; they take no slot
};

} // namespace gr::streamcode
