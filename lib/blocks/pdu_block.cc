#include "blocks/pdu_block.h"

namespace gr::streamcode {

constexpr uint64_t messages_per_stats = 100;

pdu_block::pdu_block() : d_alarm(d_mutex, [this] { ring(); })
{
    add_input(symbols().in, [this](const pmt::pmt_t& message) { handle(message); });
    message_port_register_out(symbols().out);
    message_port_register_out(symbols().stats);

    // What stop() publishes is often lost, so the tail goes out before "done" is obeyed.
    set_msg_handler(d_system_port, [this](const pmt::pmt_t& message) {
        if (pmt::is_pair(message) && pmt::eq(pmt::car(message), d_pmt_done))
            guarded([this] { finish(); });
        guarded([&] { system_handler(message); });
    });
}

bool pdu_block::start()
{
    d_alarm.start();
    return true;
}

bool pdu_block::stop()
{
    d_alarm.stop();
    return true;
}

void pdu_block::add_input(const pmt::pmt_t& port,
                          std::function<void(const pmt::pmt_t&)> handler)
{
    message_port_register_in(port);
    set_msg_handler(port, [this, handler](const pmt::pmt_t& message) {
        guarded([&] { handler(message); });
    });
}

void pdu_block::handle(const pmt::pmt_t& message)
{
    const std::lock_guard lock(d_mutex);
    const std::optional<pdu> read = read_pdu(message);
    if (read) {
        const double time_ms = d_clock.time_of(read->metadata, d_notices);
        while (d_clock.is_simulated() && appointment_ms() < time_ms)
            if (!keep_appointment())
                break;
        d_clock.move_to(time_ms);
    } else {
        d_clock.refresh();
    }
    guarded([&] { on_message(read); });
    if (++d_handled % messages_per_stats == 0) {
        publish_stats();
        d_backlog.note(d_notices, waiting_on(*this, symbols().in));
    } else {
        note_change();
    }
    set_alarm();
}

void pdu_block::drain()
{
    for (size_t waiting = nmsgs(symbols().in); waiting > 0; waiting--) {
        const pmt::pmt_t message = delete_head_nowait(symbols().in);
        if (!message)
            break;
        guarded([&] { handle(message); });
    }
}

void pdu_block::finish()
{
    drain();
    std::unique_lock lock(d_mutex);
    while (next_ms() < never && (d_clock.is_simulated() || ends_in_its_own_time())) {
        if (!d_clock.is_simulated()) {
            const double due_ms = appointment_ms();
            lock.unlock();
            sleep_ms(due_ms - clock_ms());
            lock.lock();
            d_clock.refresh();
        }
        if ((d_clock.is_simulated() || appointment_ms() <= now_ms()) &&
            !keep_appointment())
            break;
    }
    d_clock.refresh();
    on_flush();
    publish_stats();
}

bool pdu_block::keep_appointment()
{
    d_clock.move_to(appointment_ms());
    return guarded([this] {
        if (d_stats_ms <= now_ms())
            publish_stats();
        if (next_ms() <= now_ms()) {
            note_change();
            on_time();
        }
    });
}

void pdu_block::set_alarm()
{
    if (!d_clock.is_simulated())
        d_alarm.ring_by(appointment_ms());
}

void pdu_block::ring()
{
    if (d_clock.is_simulated())
        return;
    d_clock.refresh();
    if (has_backlog()) {
        d_stats_ms = never;
        return; // the next message does what is due, and sets the alarm again
    }
    if (appointment_ms() <= now_ms())
        keep_appointment();
    set_alarm();
}

void pdu_block::send_on(const pmt::pmt_t& port, const pmt::pmt_t& message)
{
    if (port == symbols().out)
        d_downstream.post(message_subscribers(port), message);
    else
        message_port_pub(port, message);
}

void pdu_block::publish(const pmt::pmt_t& port,
                        const pmt::pmt_t& metadata,
                        const uint8_t* data,
                        size_t bytes)
{
    // Copying is faster than writing in place: pmt::make_u8vector fills byte by byte.
    send_on(port, pmt::cons(d_clock.stamped(metadata), pmt::init_u8vector(bytes, data)));
}

void pdu_block::pass_on(const pdu& p)
{
    const pmt::pmt_t metadata = d_clock.stamped(p.metadata);
    send_on(symbols().out,
            metadata == p.metadata ? p.message
                                   : pmt::cons(metadata, pmt::cdr(p.message)));
}

void pdu_block::publish_dict(const pmt::pmt_t& port, const pmt::pmt_t& dict)
{
    send_on(port, d_clock.stamped(dict));
}

void pdu_block::note_change()
{
    d_stats_ms = std::min(d_stats_ms, now_ms() + stats_period_ms);
}

void pdu_block::publish_stats()
{
    d_stats_ms = never;
    if (!pmt::is_null(message_subscribers(symbols().stats)))
        publish_dict(symbols().stats, counters());
}

} // namespace gr::streamcode
