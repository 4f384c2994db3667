#pragma once

#include "link/receive/arrival.h"
#include "link/ring.h"
#include "link/time.h"

namespace gr::streamcode::link {

/*!
 * When a session first heard of each symbol, and what that says of its deadline.
 *
 * A frame that did not arrive leaves no time, so its deadline is only known to lie
 * between two bounds. The later one is a deadline after the first frame that tells of it.
 * The earlier one is the deadline of the data frame or probe before it, or just after the
 * last repair frame that reached back to it, because a sender sums only what it can still
 * save.
 */
class timeline
{
public:
    //! A frame told of new symbols: those from the head of the news before to this one.
    struct news {
        uint64_t head;
        uint64_t ended; //!< so many datagrams end below the head
        double seen;
        double expires; //!< the later bound. It never falls from one news to the next.
        double data_before; //!< the deadline of the data or probe before, or `never`
        double forgotten;
    };

    timeline(milestone start, double now);

    //! Call it for a frame that moves the head.
    void
    note_news(uint64_t head, uint64_t ended, int deadline_ms, bool is_data, double now);

    //! Call it for a probe that names the head: later symbols were sent after it.
    void note_probe(double now)
    {
        d_data_expires = std::max(d_data_expires, now + d_deadline_ms);
    }

    //! Call it for a repair frame that covers a gap.
    void note_sums(const repair_body& frame, double now);

    //! The sender's deadline. A frame's own field may hold only the time that is left.
    double deadline_ms() const { return d_deadline_ms; }

    //! The first news of a symbol, or of the end of a datagram; or else the last news.
    const news& of_symbol(uint64_t index) const;
    const news& of_datagram(uint64_t number) const;

    //! The head of the last news for which \p holds. It must hold for all before that.
    template <class Predicate>
    uint64_t head_while(Predicate holds) const
    {
        const uint64_t end = d_news.partition_point(holds);
        return end > d_news.first() ? d_news[end - 1].head : d_forgotten;
    }

    //! The datagrams since the last news, if they came at up to twice the mean pace.
    uint64_t unheard(double now) const;

    //! Until when a recovered block may wait for the gap before it, and still be in time.
    double hold_until(run block) const;

    //! Whether a block that is recovered now may be more than a tenth past its deadline.
    bool may_be_overdue(run block, double now) const;

    //! Drops old news, and any of symbols below \p oldest. Returns the first summable.
    uint64_t forget(uint64_t oldest, double now);

private:
    //! A repair frame reached back to this symbol.
    struct reach {
        uint64_t symbol;
        double seen;
    };

    const news&
    first_above(uint64_t news::* field, uint64_t value, uint64_t& found) const;
    double data_before(run block) const;
    double last_summed(uint64_t index) const;

    const news d_start;
    ring<news> d_news;     //!< never empty
    ring<reach> d_reaches; //!< both fields rise
    uint64_t d_forgotten;  //!< the head of the last news that is too old
    double d_data_expires = never;
    double d_deadline_ms = 0, d_deadline_seen = 0;
    bool d_sums_by_clock = false;
    mutable uint64_t d_found_symbol = 0, d_found_datagram = 0;
};

} // namespace gr::streamcode::link
