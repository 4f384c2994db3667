#include "blocks/alarm.h"

#include <boost/thread/thread.hpp>

#include <utility>

namespace gr::streamcode {

//! Between two rings, so that the block gets the mutex even if they are always due.
constexpr double least_pause_ms = 0.05;

void sleep_ms(double duration_ms)
{
    const int64_t microseconds = 1000 * std::max(0.0, duration_ms) + 1;
    boost::this_thread::sleep(boost::posix_time::microseconds(microseconds));
}

bool sleep_in_work(double duration_ms)
{
    std::this_thread::sleep_for(std::chrono::duration<double, std::milli>(duration_ms));
    return !boost::this_thread::interruption_requested();
}

alarm::alarm(std::mutex& mutex, std::function<void()> ring)
    : d_mutex(mutex), d_ring(std::move(ring))
{
}

void alarm::start()
{
    stop();
    d_running = true;
    d_thread = std::thread([this] { run(); });
}

void alarm::stop()
{
    {
        const std::lock_guard lock(d_mutex);
        d_running = false;
    }
    d_changed.notify_one();
    if (d_thread.joinable())
        d_thread.join();
}

void alarm::run()
{
    std::unique_lock lock(d_mutex);
    for (double rested_ms = 0; d_running;) {
        const double left_ms = std::max(d_due_ms, rested_ms) - clock_ms();
        if (d_due_ms == never) {
            d_changed.wait(lock);
        } else if (left_ms > 0) {
            d_changed.wait_for(lock, std::chrono::duration<double, std::milli>(left_ms));
        } else {
            d_due_ms = never;
            d_ring();
            rested_ms = clock_ms() + least_pause_ms;
        }
    }
}

} // namespace gr::streamcode
