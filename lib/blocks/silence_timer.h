#pragma once

#include "blocks/pdu_block.h"

#include <chrono>
#include <condition_variable>
#include <functional>
#include <mutex>
#include <thread>

namespace gr::streamcode {

/*!
 * Calls back when a block has had no input for a period, and again after each further
 * period for as long as the callback returns true.
 *
 * The block's mutex is held during the callback. Callers hold it too, except for start()
 * and stop().
 */
class silence_timer
{
public:
    //! \p name is the setting's, for errors. A period of 0 turns the timer off.
    silence_timer(const char* name,
                  double period_ms,
                  pdu_block& block,
                  std::function<bool()> on_silence);
    ~silence_timer() { stop(); }

    void start();
    void stop();

    //! The silence starts now.
    void note_input();

    double period_ms() const { return d_period_ms; }
    void set_period_ms(double period_ms);

private:
    using clock = std::chrono::steady_clock;

    void wind();
    void run();

    const char* const d_name;
    pdu_block& d_block;
    const std::function<bool()> d_on_silence;
    double d_period_ms = 0;
    clock::time_point d_deadline;
    bool d_armed = false, d_running = false;
    std::condition_variable d_changed;
    std::thread d_thread;
};

} // namespace gr::streamcode
