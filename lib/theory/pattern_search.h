#pragma once

// Which erasures keep one message symbol of a diagonal from being recovered in time.
//
// With the parity checks that end by its deadline, a symbol is recovered exactly if its
// column is outside the span of the other erased columns. A pattern is a list of the
// other erased coordinates, all up to the symbol's horizon.

#include "theory/block_code.h"

#include <optional>

namespace gr::streamcode::theory {

using pattern = std::vector<int>;

//! The shortest start of \p erased that defeats the symbol, if all of it does.
std::optional<pattern>
defeating_prefix(const block_code& c, int symbol, const pattern& erased);

//! Tries every choice of \p count later coordinates, and returns one that defeats it.
std::optional<pattern> search_patterns(const block_code& c, int symbol, int count);

//! Likewise, but tries only \p samples random choices.
std::optional<pattern>
sample_patterns(const block_code& c, int symbol, int count, int64_t samples);

//! Entry m: whether the symbol is lost when the bits of m, to its horizon, are erased.
void tabulate_losses(const block_code& c, int symbol, bool* lost);

} // namespace gr::streamcode::theory
