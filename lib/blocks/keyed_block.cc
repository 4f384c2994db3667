#include "blocks/keyed_block.h"

namespace gr::streamcode {

keyed_block::keyed_block(int tau, size_t packet_bytes, size_t out_bytes)
    : record_block(packet_bytes, out_bytes), d_tau(tau), d_zeros(packet_bytes)
{
    message_port_register_in(symbols().keyed);
    set_msg_handler(symbols().keyed, [this](const pmt::pmt_t& message) {
        guarded([&] { take_key(message); });
    });
}

// A message wakes the block's thread, although no packet may ever come again.
void keyed_block::post_keyed(bool keyed)
{
    _post(symbols().keyed, pmt::from_bool(keyed));
}

//! A value, or a pair of a name and a value, as the stock widgets send.
void keyed_block::take_key(const pmt::pmt_t& message)
{
    const pmt::pmt_t value = pmt::is_pair(message) ? pmt::cdr(message) : message;
    if (pmt::is_bool(value))
        d_is_keyed = pmt::to_bool(value);
    else if (const auto number = as_number(value))
        d_is_keyed = *number != 0;
    else
        d_notices.sparingly(++d_bad_keys,
                            "Dropped a message on \"keyed\": it takes True or False.");
    if (!d_is_keyed)
        close();
}

void keyed_block::on_restart() { d_state = state::ended; }

void keyed_block::on_end()
{
    pad_the_last();
    close();
}

void keyed_block::convert(const uint8_t* packet, std::vector<tag_t>& tags)
{
    if (!d_is_keyed)
        return;
    const bool is_last = !tags.empty() && has_tag(tags, symbols().tx_eob);
    framing::slot_marks marks;
    marks.begins = std::exchange(d_state, state::sending) == state::ended;
    encode(packet, marks, tags);
    if (is_last)
        close();
}

void keyed_block::close()
{
    if (d_state != state::sending)
        return;
    d_state = state::ended;
    for (framing::slot_marks marks; ++marks.closing <= d_tau;) {
        std::vector<tag_t> tags;
        encode(d_zeros.data(), marks, tags);
    }
}

} // namespace gr::streamcode
