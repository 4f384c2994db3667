#pragma once

#include <gnuradio/streamcode/code.h>

// The 24 bits that name a code in a frame. docs/formats.md has the layout.

namespace gr::streamcode {

//! With an empty \p construction, the id is a hash of the parameters and the matrix.
uint32_t make_code_id(const code& c, const std::string& construction);

//! Whether some code could have this id.
bool is_code_id(uint32_t id);

std::string code_name(uint32_t id);

} // namespace gr::streamcode
