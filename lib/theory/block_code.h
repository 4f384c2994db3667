#pragma once

#include "theory/finite_field.h"

#include <algorithm>
#include <memory>

namespace gr::streamcode::theory {

//! The code [I | P] on one diagonal, with the deadline of its symbols.
struct block_code {
    std::shared_ptr<const finite_field> field;
    int k, b, tau;
    std::vector<element> parity; //!< P, row after row

    //! The last coordinate that arrives by the deadline of message symbol \p symbol.
    int horizon(int symbol) const { return std::min(k + b - 1, symbol + tau); }
};

} // namespace gr::streamcode::theory
