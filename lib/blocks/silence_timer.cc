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
    : d_name(name), d_block(block), d_on_silence(std::move(on_silence))
{
    set_period_ms(period_ms);
}

void silence_timer::start()
{
    stop();
    const std::lock_guard lock(d_block.d_mutex);
    d_running = true;
    wind();
    d_thread = std::thread([this] { run(); });
}

void silence_timer::stop()
{
    {
        const std::lock_guard lock(d_block.d_mutex);
        d_running = false;
    }
    d_changed.notify_one();
    if (d_thread.joinable())
        d_thread.join();
}

void silence_timer::note_input()
{
    if (d_period_ms > 0)
        wind();
    if (!std::exchange(d_armed, true))
        d_changed.notify_one();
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
    d_changed.notify_one();
}

void silence_timer::wind()
{
    const std::chrono::duration<double, std::milli> period(d_period_ms);
    d_deadline = clock::now() + std::chrono::ceil<clock::duration>(period);
}

void silence_timer::run()
{
    std::unique_lock lock(d_block.d_mutex);
    while (d_running) {
        if (!d_armed || d_period_ms == 0) {
            d_changed.wait(lock);
        } else if (const clock::time_point deadline = d_deadline;
                   clock::now() < deadline) {
            d_changed.wait_until(lock, deadline);
        } else {
            d_block.guarded([this] { d_armed = d_on_silence(); });
            wind();
            // Always wait, so that even a tiny period leaves the mutex to the block.
            d_changed.wait_until(lock, clock::time_point(d_deadline));
        }
    }
}

} // namespace gr::streamcode
