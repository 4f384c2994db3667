#pragma once

#include "link/receive/equations.h"
#include "link/receive/symbol_store.h"

namespace gr::streamcode::link {

//! Makes equations of a session's repair frames, within the limits on memory and work.
class sum_solver
{
public:
    //! What a repair frame has to offer.
    enum class use { nothing, covers_gap, too_old, past_limits };

    sum_solver(const symbol_store& symbols, symbol_pool& pool);

    //! Call it first for each frame that is taken: its bytes pay for the work.
    void begin_frame(size_t bytes);

    use look_at(const repair_body& frame);

    /*!
     * Takes the rows of the frame that was last looked at, which covers a gap. Returns
     * false, and has solved nothing, if a sum comes out as no symbol.
     */
    bool add_rows(const repair_body& frame) { return add_rows(frame, d_equations); }

    //! The same answer for that frame by itself. It leaves the equations as they are.
    bool is_sound_alone(const repair_body& frame);

    //! Takes a symbol that has arrived out of the equations.
    void substitute(uint64_t index)
    {
        if (d_equations.may_hold(index))
            add_symbol(index);
    }

    //! Symbols that are now determined. The caller takes them, and clears it.
    std::vector<equations::solution> solved;

    //! The next symbols from \p index on that are missing, and follow from no equation.
    run next_shortage(uint64_t index) const;

    bool is_full() const { return d_equations.is_full(); }
    void forget_before(uint64_t index) { d_equations.forget_before(index); }

private:
    bool add_rows(const repair_body& frame, equations& to);
    bool add_row(const repair_body& frame, size_t row, equations& to);
    void add_symbol(uint64_t index);
    bool add_equation(equations& to);
    bool may_work() const;
    void drop_all(equations& of);

    const symbol_store& d_symbols;
    symbol_pool& d_pool;
    equations d_equations{ d_pool };
    int64_t d_work_left = 0, d_work_in_frame = 0;

    // Scratch, kept to spare allocations.
    std::vector<uint64_t> d_terms;
    std::vector<uint8_t> d_factors;
    std::vector<equations::term> d_unknowns;
    std::vector<equations::product> d_knowns;
};

} // namespace gr::streamcode::link
