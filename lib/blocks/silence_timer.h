#pragma once

#include "blocks/alarm.h"
#include "blocks/pdu_block.h"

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

    void start();
    void stop() { d_alarm.stop(); }

    //! The silence starts now.
    void note_input();

    double period_ms() const { return d_period_ms; }
    void set_period_ms(double period_ms);

private:
    void wind();
    void ring();

    const char* const d_name;
    pdu_block& d_block;
    const std::function<bool()> d_on_silence;
    double d_period_ms = 0, d_deadline_ms = 0;
    bool d_armed = false;
    alarm d_alarm;
};

} // namespace gr::streamcode
