#pragma once

#include "gf/tile.h"

#include <string>
#include <vector>

namespace gr::streamcode::gf {

//! Region arithmetic on one instruction set.
struct kernel {
    const char* name;
    prepare_function* prepare;
    turn_function* turn;
    sum_function* sum;
    substitute_function* substitute;
    size_t table_bytes;          //!< the size of one coefficient in this kernel's form
    std::vector<uint8_t> tables; //!< all 256 coefficients in that form

    const uint8_t* table(uint8_t coefficient) const
    {
        return &tables[coefficient * table_bytes];
    }
};

//! The kernels that this CPU runs, from the fastest to the portable one.
const std::vector<kernel>& supported_kernels();

//! Throws std::invalid_argument unless this CPU runs a kernel of that name.
const kernel& find_kernel(const std::string& name);

//! The kernel that STREAMCODE_KERNEL names, or else the fastest.
const kernel& active_kernel();

} // namespace gr::streamcode::gf
