#pragma once

#include <gnuradio/logger.h>

namespace gr::streamcode {

inline bool is_power_of_ten(uint64_t count)
{
    while (count >= 10 && count % 10 == 0)
        count /= 10;
    return count == 1;
}

//! A fault is logged on its 1st, 10th, 100th... occurrence, so a flood gives few lines.
inline void warn_sparingly(gr::logger& log, uint64_t count, const std::string& fault)
{
    if (is_power_of_ten(count))
        log.warn("{} ({} so far)", fault, count);
}

inline void warn_malformed(gr::logger& log, uint64_t count)
{
    warn_sparingly(log, count, "Dropped a message that is not a PDU of bytes.");
}

//! Message queues have no bound. This warns each time that one has grown fourfold.
class backlog_watch
{
public:
    void note(gr::logger& log, size_t waiting)
    {
        if (waiting < d_threshold)
            return;
        log.warn(
            "A backlog of {} PDUs is waiting, and nothing limits it. Pace the source, "
            "for example with a Throttle block.",
            waiting);
        d_threshold = 4 * waiting;
    }

private:
    size_t d_threshold = 4096;
};

} // namespace gr::streamcode
