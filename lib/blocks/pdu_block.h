#pragma once

#include "blocks/backlog.h"
#include "blocks/base_block.h"
#include "blocks/block_clock.h"
#include "blocks/counters.h"
#include "blocks/subscribers.h"
#include "blocks/symbols.h"
#include "blocks/watches.h"

#include <mutex>

namespace gr::streamcode {

/*!
 * What the PDU blocks share: the ports "in", "out" and "stats", a time, and an orderly
 * end.
 *
 * A block says with next_ms() when it has work to do, and on_time() is then called: by an
 * alarm on the machine's clock, and before the first later PDU on simulated time. What a
 * handler throws is logged, and the block goes on.
 *
 * A final class calls stop() in its destructor, so that no alarm rings in half an object.
 */
class pdu_block : public base_block
{
public:
    bool start() override;
    bool stop() override;

protected:
    pdu_block();

    // All of these are called with d_mutex held. A message that is no PDU comes as empty.
    virtual void on_message(const std::optional<pdu>& message) = 0;
    virtual double next_ms() const { return never; }
    virtual void on_time() {}
    virtual void on_flush() {}
    virtual pmt::pmt_t counters() const = 0;

    //! Whether the input's end waits for next_ms(). On simulated time it always does.
    virtual bool ends_in_its_own_time() const { return false; }

    //! Adds an input port. Its handler is called with no lock held.
    void add_input(const pmt::pmt_t& port,
                   std::function<void(const pmt::pmt_t&)> handler);

    //! Runs work() with the lock and the present time, and then asks next_ms() again.
    template <class Work>
    void act(Work&& work)
    {
        const std::lock_guard lock(d_mutex);
        d_clock.refresh();
        work();
        set_alarm();
    }

    //! A copy of a member, for any thread.
    template <class Value>
    Value locked(const Value& member) const
    {
        const std::lock_guard lock(d_mutex);
        return member;
    }

    //! Handles what is queued on "in", which other ports can overtake.
    void drain();
    bool has_backlog() { return nmsgs(symbols().in) > 0; }
    double now_ms() const { return d_clock.now_ms(); }

    // These three stamp what they send, if time is simulated.
    void publish(const pmt::pmt_t& port,
                 const pmt::pmt_t& metadata,
                 const uint8_t* data,
                 size_t bytes);
    void publish_dict(const pmt::pmt_t& port, const pmt::pmt_t& dict);
    void pass_on(const pdu& p);

    void publish_stats();

    //! The counters have changed, and are to be published soon.
    void note_change();

    mutable std::mutex d_mutex;
    block_clock d_clock;

private:
    void handle(const pmt::pmt_t& message);
    void send_on(const pmt::pmt_t& port, const pmt::pmt_t& message);
    void finish();
    double appointment_ms() const { return std::min(d_stats_ms, next_ms()); }
    bool keep_appointment(); //!< false after an error, which may come again at once
    void set_alarm();
    void ring();

    uint64_t d_handled = 0;
    double d_stats_ms = never;
    subscribers d_downstream; //!< of the port "out"
    backlog_watch d_backlog;
    alarm d_alarm;
};

//! Gives the stats() of a public class, and the port "stats", from one function.
template <class Public>
class counting_pdu_block : public Public, public pdu_block
{
public:
    using stats_type = decltype(std::declval<Public>().stats());

    stats_type stats() const final
    {
        const std::lock_guard lock(d_mutex);
        return with_bad_times();
    }

private:
    virtual stats_type figures() const = 0; //!< called with d_mutex held
    pmt::pmt_t counters() const final { return dict_of(with_bad_times()); }

    stats_type with_bad_times() const
    {
        stats_type s = figures();
        s.bad_times = d_clock.bad_times();
        return s;
    }
};

} // namespace gr::streamcode
