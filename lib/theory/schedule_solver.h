#pragma once

#include "gf/aligned_bytes.h"
#include "gf/kernel.h"
#include "theory/sum_table.h"

#include <functional>

namespace gr::streamcode::theory {

/*!
 * Tells from an erasure pattern alone when the receiver would recover each packet.
 *
 * Each erased packet is an unknown, and each repair frame that arrives is an equation.
 * The equations are kept in reduced echelon form, each led by its oldest unknown. So the
 * oldest unknown of all is in one equation at most. Once it is past both the deadline and
 * the reach, that equation can tell nothing about any other, and both are dropped: the
 * result is that of a receiver that forgets nothing.
 */
class schedule_solver
{
public:
    static constexpr int16_t lost = -1;

    //! The erased packets whose fate is known, in no order. The caller may clear them.
    std::vector<int64_t> settled;
    std::vector<int16_t> delays; //!< or lost, for each of them

    //! \p check_interrupt is called many times a second, and may throw to end the work.
    explicit schedule_solver(sum_table s, std::function<void()> check_interrupt = {});

    //! The frames before \p slot arrive, and this one does not. Slots must rise.
    void erase(int64_t slot);

    //! The frames before \p end arrive.
    void receive_until(int64_t end);

    //! Gives up every missing packet. The next slot may then be any.
    void finish();

    const sum_table& table() const { return d_schedule; }

    //! About how long it has worked, in units of one scalar field operation.
    int64_t work() const { return d_work; }

private:
    struct column {
        int64_t slot;      //!< of its unknown, or none
        bool leads;        //!< whether it has an equation
        aligned_bytes row; //!< that equation, or zeros
    };

    static constexpr int none = -1;

    int& column_at(int64_t slot) { return d_columns_by_slot[slot & d_ring_mask]; }
    void forget_before_now();
    bool read_equation(int place);
    void add_equation();
    void add_multiple(uint8_t* row, uint8_t factor, const uint8_t* other);
    void settle_if_solved(int c);
    void settle(int c, int16_t delay);

    const sum_table d_schedule;
    const std::function<void()> d_check_interrupt;
    const int d_period, d_reach, d_memory;
    const size_t d_row_bytes;
    const gf::kernel& d_kernel = gf::active_kernel();
    std::vector<std::vector<int>> d_taps; //!< how far back each slot of the period sums
    std::vector<column> d_columns;
    int d_width = 0; //!< no column from here on is in use
    std::vector<int> d_columns_by_slot;
    int d_ring_mask = 1;
    aligned_bytes d_equation; //!< zeros between calls
    int64_t d_now = 0, d_work = 0, d_checked_work = 0;
};

} // namespace gr::streamcode::theory
