#pragma once

#include "link/receive/symbol_store.h"
#include "link/receive/tally.h"
#include "link/receive/timeline.h"

#include <map>
#include <set>

namespace gr::streamcode::link {

//! A datagram of which all symbols are known.
struct whole_datagram {
    uint64_t number;
    run block;
    bool recovered;
    bool overdue; //!< it was recovered too late to be delivered in order
};

//! Delivers the datagrams of a session, each once and in order, and gives up its gaps.
class reorder_buffer
{
public:
    reorder_buffer(uint32_t session,
                   uint64_t first_number,
                   bool ordered,
                   symbol_store& symbols,
                   const timeline& times,
                   tally& counts);

    uint64_t begun() const { return d_begun; } //!< datagrams that any frame has told of
    uint64_t lost() const { return d_lost; }

    //! The symbol behind the last datagram that went out in its turn.
    uint64_t passed_symbols() const { return d_passed_symbols; }

    //! No datagram from this one on was delivered or given up.
    uint64_t first_untouched() const;

    bool is_too_late(uint64_t number) const { return d_ordered && number < d_next; }

    void note_begun(uint64_t count) { d_begun = std::max(d_begun, count); }

    //! Delivers it or holds it. Its \p bytes, unless null, spare a copy.
    void take(const whole_datagram& d, const byte_span* bytes, const arrival& a);

    //! All frames of a datagram that counts as recovered or lost have come after all.
    void note_overtaken(uint64_t number, const arrival& a);

    //! Gives up gaps that expire by \p until, or whose symbols lie before \p kept.
    void release(double until, uint64_t kept, const arrival& a)
    {
        if (d_next < d_begun)
            pass_over(until, kept, a);
    }

    //! When the next gap expires, or `never`.
    double next_ms() const { return d_next < d_begun ? expiry_of(d_next) : never; }

    // For a frame that jumps, and whose symbols are not in the store.

    //! Delivers a whole datagram out of its turn, and not again when that comes.
    void deliver_early(const data_frame& frame, const arrival& a);

    //! Gives up all before \p number, in a way that step_back() can undo.
    void skip_to(uint64_t number, const arrival& a);
    void step_back(const arrival& a);

private:
    struct waiting {
        whole_datagram datagram;
        std::shared_ptr<void> context;
        bool delivered;
    };

    bool hold(const waiting& w);
    void pass_over(double until, uint64_t kept, const arrival& a);
    double expiry_of(uint64_t gap) const;
    void deliver(const whole_datagram& d, const byte_span* bytes, const arrival& a);
    void lose_up_to(uint64_t end, const arrival& a);
    void count_lost(int64_t count, double now);

    const uint32_t d_session;
    const uint64_t d_first_number;
    const bool d_ordered;
    symbol_store& d_symbols;
    const timeline& d_times;
    tally& d_counts;

    uint64_t d_next; //!< the datagrams below it are delivered or given up
    uint64_t d_begun, d_lost = 0, d_passed_symbols = 0;
    std::map<uint64_t, waiting> d_waiting; //!< whole datagrams behind a gap, by number
    std::vector<decltype(d_waiting)::node_type> d_spare_nodes;
    std::set<uint64_t> d_early; //!< delivered before their turn
    bool d_has_stepped_back = false;
    uint64_t d_skipped = 0; //!< datagrams that skip_to() has counted as lost
};

} // namespace gr::streamcode::link
