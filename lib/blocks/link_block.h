#pragma once

#include "blocks/alarm.h"
#include "blocks/pdu_block.h"
#include "link/stat_names.h"

namespace gr::streamcode {

//! What the link's two blocks share: they tell the time, and keep their appointments.
class link_block : public pdu_block
{
public:
    bool start() override;
    bool stop() override;

protected:
    link_block();

    // All of these are called with d_mutex held.
    virtual std::optional<double> next_ms() const = 0;
    virtual void on_time(double now_ms) = 0;

    void set_alarm();

    //! Runs work(now_ms). Even if it throws, the next appointment is kept.
    template <class Work>
    void act(Work&& work)
    {
        const double now_ms = clock_ms();
        guarded([&] { work(now_ms); });
        d_stats_ms = std::min(d_stats_ms, now_ms + stats_period_ms);
        set_alarm();
    }

    template <class Stats>
    static pmt::pmt_t dict_of(const Stats& stats)
    {
        pmt::pmt_t dict = pmt::make_dict();
        link::for_each_figure(stats, [&](const char* name, auto value) {
            if constexpr (std::is_integral_v<decltype(value)>)
                dict = pmt::acons(pmt::intern(name), from_count(value), dict);
            else
                dict = pmt::acons(pmt::intern(name), pmt::from_double(value), dict);
        });
        return pmt::reverse(dict);
    }

private:
    static constexpr double stats_period_ms = 100;

    void ring();

    double d_stats_ms = alarm::never; //!< when a change must have been published
    alarm d_alarm;
};

} // namespace gr::streamcode
