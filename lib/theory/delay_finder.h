#pragma once

#include "theory/block_code.h"

namespace gr::streamcode::theory {

//! Tells from an erasure pattern alone when the decoder would recover each packet.
class delay_finder
{
public:
    static constexpr int16_t lost = -1;

    explicit delay_finder(block_code c);

    /*!
     * Writes the recovery delay, or lost, for each of the rising slots erased[first] to
     * erased[end - 1]. No slot is erased but the \p count in \p erased.
     */
    void
    find(const int64_t* erased, size_t count, size_t first, size_t end, int16_t* delays);

private:
    //! Rising erased slots around one of them.
    struct surroundings {
        const int64_t *begin, *self, *end;
    };

    struct solved_diagonal {
        int64_t start;
        std::vector<int16_t> determined_at; //!< a coordinate for each erased symbol
    };

    int16_t remembered_delay(surroundings s);
    int16_t delay(surroundings s);
    void solve(solved_diagonal& diagonal, surroundings s, int parities);

    //! Returns whether parity symbol \p j raises the rank of the \p count unknowns' rows.
    bool add_parity(int j, int rank, int count);

    const block_code d_code;
    std::vector<int16_t> d_by_window; //!< 0 where unknown; empty for a large window
    std::vector<solved_diagonal> d_diagonals; //!< the last k, by start modulo k
    std::vector<element> d_rows;
    std::vector<int> d_symbols;      //!< the unknown of each column of the rows
    std::vector<int> d_first_parity; //!< for each message symbol, the first that sums it
};

} // namespace gr::streamcode::theory
