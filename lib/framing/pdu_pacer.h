#pragma once

#include "framing/air_queue.h"

namespace gr::streamcode::framing {

//! Decides when a PDU framer writes, and what it drops. It owns no clock.
class pdu_pacer
{
public:
    enum class mode {
        waiting,   //!< for the first PDU, which tells which of the next two it is
        simulated, //!< a position is a time; all is written at once, and nothing dropped
        machine,   //!< keeps its lead on the time that it is told
        radio,     //!< keeps its lead on the bytes that the blocks behind it have taken
    };

    pdu_pacer(const pdu_format& format, double bit_rate, double lead_ms);

    mode pace() const { return d_mode; }
    const air_queue& air() const { return d_air; }
    double bit_rate() const { return d_bit_rate; }
    void set_bit_rate(double bit_rate);

    //! \p origin_ms is the time of the first byte.
    void begin(mode pace, double origin_ms);

    //! Returns false if the frame would wait for more than half a second. Unless time is
    //! simulated, it is then dropped.
    bool add(air_queue::frame f, double now_ms);

    //! \p unread is how many of the bytes so far still wait for the next block.
    air_queue::piece write(uint8_t* out, size_t most, double now_ms, size_t unread);

    //! No more frames will come.
    void end() { d_is_ending = true; }
    bool has_ended() const { return d_is_ending && !has_more(); }

    //! What was written has been lost, and the source may go on.
    void restart();

    //! Whether it has bytes to write, now or later, even if no frame is added.
    bool has_more() const { return !d_air.is_empty() || fills_the_air() || owes_tail(); }

    //! Frames that were added, and then dropped because the radio fell behind.
    uint64_t overdue() const { return d_overdue; }

    //! Whether the output has piled up for long, while it went by the machine.
    bool is_piling_up() const { return d_is_piling_up; }

private:
    double time_of(uint64_t position) const;
    double position_at(double time_ms) const;
    bool fills_the_air() const;
    bool owes_tail() const;
    void forget_unused_air(double now_ms);
    void drop_overdue(double now_ms);

    const pdu_format& d_format;
    const double d_lead_ms;
    air_queue d_air{ d_format };
    mode d_mode = mode::waiting;
    double d_bit_rate = 1, d_origin_ms = 0; //!< the origin is the time of position 0
    double d_due_ms = 0;     //!< of the next frame, if the radio kept its rate
    double d_on_time_ms = 0; //!< when the blocks behind it last kept up
    uint64_t d_tail_end = 0, d_overdue = 0;
    bool d_is_ending = false, d_is_piling_up = false;
};

} // namespace gr::streamcode::framing
