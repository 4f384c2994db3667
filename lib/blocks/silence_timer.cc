#include "blocks/silence_timer.h"

#include <sstream>
#include <stdexcept>
#include <utility>

namespace gr::streamcode {
namespace {

constexpr int longest_period_ms = 24 * 3600 * 1000;

} // namespace

silence_timer::silence_timer(const char* name,
                             double period_ms,
                             pdu_block& block,
                             std::function<bool()> on_silence)
    : d_name(name),
      d_block(block),
      d_on_silence(std::move(on_silence)),
      d_alarm(block.d_mutex, [this] { ring(); })
{
    set_period_ms(period_ms);
}

void silence_timer::start()
{
    {
        const std::lock_guard lock(d_block.d_mutex);
        wind();
    }
    d_alarm.start();
}

void silence_timer::note_input()
{
    d_armed = true;
    wind();
}

void silence_timer::set_period_ms(double period_ms)
{
    if (!(0 <= period_ms && period_ms <= longest_period_ms)) {
        std::ostringstream message;
        message << d_name << " must be from 0 (off) to " << longest_period_ms << ", not "
                << period_ms << ".";
        throw std::invalid_argument(message.str());
    }
    d_period_ms = period_ms;
    wind();
}

void silence_timer::wind()
{
    d_deadline_ms = d_armed && d_period_ms > 0 ? clock_ms() + d_period_ms : alarm::never;
    d_alarm.ring_by(d_deadline_ms);
}

void silence_timer::ring()
{
    if (clock_ms() < d_deadline_ms)
        return d_alarm.ring_by(d_deadline_ms);
    d_block.guarded([this] { d_armed = d_on_silence(); });
    wind();
}

} // namespace gr::streamcode
