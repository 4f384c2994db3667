#pragma once

#include <string>

namespace gr::streamcode {

/*!
 * The GF(256) kernel that new codecs use: "gfni-avx512", "gfni-avx2", "avx2", "neon" or
 * "portable".
 *
 * It is the fastest that the CPU runs, unless the environment variable STREAMCODE_KERNEL
 * names another. Throws std::invalid_argument if the CPU cannot run that one.
 */
std::string kernel_name();

} // namespace gr::streamcode
