#pragma once

#include <chrono>
#include <condition_variable>
#include <functional>
#include <limits>
#include <mutex>
#include <thread>

namespace gr::streamcode {

constexpr double never = std::numeric_limits<double>::infinity();

//! A change in a block's counters is published within this time.
constexpr double stats_period_ms = 100;

//! The machine's clock, which never goes back.
inline double clock_ms()
{
    const auto now = std::chrono::steady_clock::now().time_since_epoch();
    return std::chrono::duration<double, std::milli>(now).count();
}

//! In a message handler. Stopping the flowgraph ends the sleep, by an exception.
void sleep_ms(double duration_ms);

//! An exception out of general_work() leaves the block's buffers locked for good. So this
//! sleeps to the end, and returns false if the flowgraph is being stopped or locked.
bool sleep_in_work(double duration_ms);

/*!
 * Calls back once at the earliest time that was asked for, from a thread of its own.
 *
 * A time is never put off, which would wake the thread for each packet. So the callback
 * checks what is due, and asks again for the rest. It must not throw.
 *
 * The mutex is held during the callback. Callers of ring_by() hold it too.
 */
class alarm
{
public:
    alarm(std::mutex& mutex, std::function<void()> ring);
    ~alarm() { stop(); }

    void start();
    void stop();

    void ring_by(double time_ms)
    {
        if (time_ms < d_due_ms) {
            d_due_ms = time_ms;
            d_changed.notify_one();
        }
    }

private:
    void run();

    std::mutex& d_mutex;
    const std::function<void()> d_ring;
    double d_due_ms = never;
    bool d_running = false;
    std::condition_variable d_changed;
    std::thread d_thread;
};

} // namespace gr::streamcode
