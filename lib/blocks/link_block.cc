#include "blocks/link_block.h"

namespace gr::streamcode {

link_block::link_block() : d_alarm(d_mutex, [this] { ring(); }) {}

bool link_block::start()
{
    d_alarm.start();
    return true;
}

bool link_block::stop()
{
    d_alarm.stop();
    return true;
}

void link_block::set_alarm()
{
    d_alarm.ring_by(std::min(d_stats_ms, next_ms().value_or(alarm::never)));
}

void link_block::ring()
{
    if (clock_ms() >= d_stats_ms) {
        d_stats_ms = alarm::never;
        guarded([this] { publish_stats(); });
    }
    if (has_backlog())
        return; // the next message does what is due, and sets the alarm again
    if (clock_ms() >= next_ms().value_or(alarm::never))
        act([this](double now_ms) { on_time(now_ms); });
    else
        set_alarm();
}

} // namespace gr::streamcode
