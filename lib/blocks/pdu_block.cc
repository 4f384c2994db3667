#include "blocks/pdu_block.h"

namespace gr::streamcode {
namespace {

constexpr uint64_t messages_per_stats = 100;

} // namespace

pdu_block::pdu_block()
{
    message_port_register_in(symbols().in);
    message_port_register_out(symbols().out);
    message_port_register_out(symbols().stats);
    set_msg_handler(symbols().in, [this](const pmt::pmt_t& message) { handle(message); });

    // What stop() publishes is often lost, so the tail goes out before "done" is obeyed.
    set_msg_handler(d_system_port, [this](const pmt::pmt_t& message) {
        if (pmt::is_pair(message) && pmt::eq(pmt::car(message), d_pmt_done))
            guarded([this] { drain_and_flush(); });
        system_handler(message);
    });
}

void pdu_block::drain_and_flush()
{
    for (size_t waiting = nmsgs(symbols().in); waiting > 0; waiting--) {
        const pmt::pmt_t message = delete_head_nowait(symbols().in);
        if (!message)
            break;
        guarded([&] { handle(message); });
    }
    const std::lock_guard lock(d_mutex);
    on_flush();
    publish_stats();
}

void pdu_block::publish_stats()
{
    if (!pmt::is_null(message_subscribers(symbols().stats)))
        message_port_pub(symbols().stats, counters());
}

void pdu_block::handle(const pmt::pmt_t& message)
{
    const std::lock_guard lock(d_mutex);
    on_message(message);
    if (++d_handled % messages_per_stats == 0) {
        publish_stats();
        // GNU Radio reads the size without its lock, so one reading may be far off.
        d_backlog.note(*d_logger, std::min(nmsgs(symbols().in), nmsgs(symbols().in)));
    }
}

} // namespace gr::streamcode
