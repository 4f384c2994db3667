#pragma once

#include <gnuradio/streamcode/link/common.h>

#include <optional>

namespace gr::streamcode::link {

//! Returns the path to write. Throws std::invalid_argument if that file holds the key.
std::string unless_key_file(std::string output, const std::optional<secret_key>& key);

} // namespace gr::streamcode::link
