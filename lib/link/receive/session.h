#pragma once

#include "link/receive/jump.h"
#include "link/receive/reorder_buffer.h"
#include "link/receive/sum_solver.h"

namespace gr::streamcode::link {

/*!
 * Turns the frames of one sender into datagrams.
 *
 * A frame's symbols go into the store, its sums into the solver, and its time into the
 * timeline. Each datagram that this makes whole goes to the reorder_buffer.
 */
class session
{
public:
    session(uint32_t id,
            milestone start,
            const receiver_options& options,
            tally& counts,
            double now);

    outcome take(const data_frame& frame, const arrival& a);
    outcome take(const repair_body& frame, const arrival& a);

    //! Delivers, and gives up the gaps that expire by then. Call it after take() too.
    void expire(double until, const arrival& a);

    //! When expire() has work, or `never`.
    double next_ms() const;

    uint32_t id() const { return d_id; }
    uint64_t head() const { return d_symbols.head(); }

    //! Where it can go on after it was closed, and repeat nothing.
    milestone bookmark() const { return { head(), d_order.first_untouched() }; }

    // What a report says.

    const timeline& times() const { return d_times; }
    uint64_t missed() const { return d_symbols.missed(); }
    uint64_t lost() const { return d_order.lost(); }

    //! The oldest symbol that will still be waited for at that time.
    uint64_t first_awaited(double time) const;
    run next_shortage(uint64_t index) const { return d_solver.next_shortage(index); }

    //! How late the last data frame was, if a later frame had overtaken it; or else 0.
    double overtaken_ms() const { return d_overtaken_ms; }

private:
    // Jumps, in jumps.cc.
    bool is_jump(const data_frame& frame, double) const { return is_ahead(frame, 0); }
    bool is_jump(const repair_body& frame, double now) const;
    bool is_ahead(const position& frame, uint64_t excused) const
    {
        return !d_has_key &&
               (frame.number > d_order.begun() + jump::free_datagrams + excused ||
                frame.symbol > head() + jump::free_symbols * (1 + excused));
    }
    template <class Frame>
    outcome take_in_doubt(const Frame& frame, const arrival& a);
    void confirm_jump(const arrival& a);
    void believe_jump(const arrival& a);

    outcome accept_next(const data_frame& frame, const arrival& a);

    // A frame's time is \p seen, which is before the call's if it was set aside.
    outcome accept(const data_frame& frame, double seen, const arrival& a);
    outcome accept(const repair_body& frame, double seen, const arrival& a);
    void extend(uint64_t new_head, const arrival& a);
    void take_solved(bool checks_time, const arrival& a);

    void forget_old(const arrival& a);
    void forget_before(uint64_t index, const arrival& a);

    const uint32_t d_id;
    const bool d_ordered, d_has_key;
    tally& d_counts;
    symbol_pool d_pool;
    symbol_store d_symbols;
    sum_solver d_solver{ d_symbols, d_pool };
    timeline d_times;
    reorder_buffer d_order;
    std::optional<jump> d_jump;
    double d_overtaken_ms = 0;
};

} // namespace gr::streamcode::link
