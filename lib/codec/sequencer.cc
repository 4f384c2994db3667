#include "codec/sequencer.h"

#include <utility>

namespace gr::streamcode {
sequencer::sequencer(const code& c,
                     recipe_cache& recipes,
                     bool ordered,
                     decoder_stats& stats,
                     notices& notices,
                     int64_t first,
                     int64_t counted_from)
    : d_format(c),
      d_tau(c.tau()),
      d_n(c.n()),
      d_pieces(c.k() * c.lanes()),
      d_ordered(ordered),
      d_stats(stats),
      d_notices(notices),
      d_diagonals(c, recipes),
      d_slots(c.k() + c.tau()),
      d_next(first),
      d_counted_from(counted_from)
{
    if (first > 0)
        d_diagonals.advance_to(first - 1);
}

void sequencer::accept(int64_t slot,
                       const frame& f,
                       const std::shared_ptr<void>& context,
                       decoder::listener& out)
{
    if (slot > clock()) {
        advance_to(slot, out);
    } else if (slot < d_diagonals.oldest()) {
        d_stats.late++;
        return;
    } else if (d_diagonals.received(slot)) {
        d_stats.duplicate++;
        return;
    }

    // Even a frame that is too late for its own packet may help to recover another.
    d_diagonals.store(
        slot, f.block, f.block_bytes(), f.piece_bytes, f.parity, f.parity_piece_bytes);
    admit(slot, f, context);
    d_slots[slot].parity_piece_bytes = f.parity_piece_bytes;
    if (!f.checksum && is_padded(slot)) {
        distrust_parity(slot);
        d_notices.once(on_padding);
    }
    for (int64_t open = d_next; open <= clock(); open++) {
        if (d_slots[open].state == fate::missing && clock() >= d_parity_trusted_from)
            try_to_recover(open, f.checksum, context);
    }
    release(clock() - d_tau, clock(), out);
    if (!d_ordered)
        deliver_held(out);
}

void sequencer::deliver_held(decoder::listener& out)
{
    for (int64_t open = d_next; open <= clock(); open++) {
        if (d_slots[open].state == fate::held)
            deliver(open, clock(), out);
    }
}

void sequencer::flush(decoder::listener& out)
{
    release(clock(), clock(), out);
    end_lost_run(out);
}

void sequencer::advance_to(int64_t slot, decoder::listener& out)
{
    // This frame comes after the deadline of these slots, so it must not serve them.
    const int64_t expired = slot - d_tau - 1, first_new = clock() + 1;
    if (d_next <= expired) {
        release(expired, slot, out);
        give_up_through(expired);
    }
    d_diagonals.advance_to(slot);
    for (int64_t opened = std::max(first_new, d_diagonals.oldest()); opened <= slot;
         opened++)
        d_slots[opened] = {};
}

void sequencer::admit(int64_t slot, const frame& f, const std::shared_ptr<void>& context)
{
    slot_state& s = d_slots[slot];
    if (s.state == fate::filler) {
        d_stats.fillers++;
    } else if (s.state != fate::missing) {
        d_stats.duplicate++;
    } else if (slot < d_next) {
        d_stats.late++;
    } else if (f.filler) {
        d_stats.fillers++;
        s.state = fate::filler;
    } else {
        d_stats.received++;
        s = { fate::held, false, f.payload_bytes, context };
    }
    // A filler tells of the fillers before it, so that their erasure is no loss.
    for (int64_t before = std::max(slot - f.fillers_before, d_next); before < slot;
         before++) {
        if (d_slots[before].state == fate::missing)
            d_slots[before].state = fate::filler;
    }
}

//! Whether the parity is wider than the n - 1 slots before it, as far as all are known.
bool sequencer::is_padded(int64_t slot) const
{
    const size_t width = d_slots[slot].parity_piece_bytes;
    for (int64_t before = slot - 1; before > slot - d_n && before >= 0; before--) {
        const slot_state& s = d_slots[before];
        if (before < d_diagonals.oldest() || s.state == fate::missing)
            return false;
        if (s.state != fate::filler && d_format.piece_bytes(s.payload_bytes) >= width)
            return false;
    }
    return width > min_piece_bytes;
}

//! Whether a later frame is too wide, now that the size of this packet is known.
bool sequencer::shows_padding(int64_t recovered) const
{
    for (int64_t later = recovered + 1; later <= clock(); later++)
        if (is_padded(later))
            return true;
    return false;
}

void sequencer::distrust_parity(int64_t from)
{
    d_parity_trusted_from = std::max(from, clock()) + distrusted_slots;
}

void sequencer::try_to_recover(int64_t slot,
                               bool checked,
                               const std::shared_ptr<void>& context)
{
    if (!d_diagonals.recover(slot))
        return;
    const size_t size = read_size_field(d_diagonals.block(slot)),
                 payload_bytes = size == 0 ? 0 : size - size_field_bytes,
                 piece = d_format.piece_bytes(payload_bytes);
    slot_state& s = d_slots[slot];
    s.state = size == 0 ? fate::filler : fate::held;
    s.payload_bytes = payload_bytes;
    if (payload_bytes > max_payload_bytes || piece > d_diagonals.stride() ||
        (!checked && (!ends_in_zeros(slot, size, piece) || shows_padding(slot)))) {
        s.state = fate::missing; // no valid block: the parity was damaged or padded
        d_diagonals.reject(slot);
        if (!checked)
            distrust_parity(slot);
    } else if (size > 0) {
        d_stats.recovered++;
        s.recovered = true;
        s.context = context;
    }
}

//! Whether each piece is zero past its share of the block.
bool sequencer::ends_in_zeros(int64_t slot, size_t block_bytes, size_t piece_bytes) const
{
    const size_t stride = d_diagonals.stride();
    const uint8_t* piece = d_diagonals.block(slot);
    for (int i = 0; i < d_pieces; i++, piece += stride) {
        const size_t share = std::min(piece_bytes, block_bytes);
        block_bytes -= share;
        if (std::any_of(piece + share, piece + stride, [](uint8_t byte) { return byte; }))
            return false;
    }
    return true;
}

//! Delivers in order up to the first gap that is later than \p deadline_passed.
void sequencer::release(int64_t deadline_passed, int64_t now, decoder::listener& out)
{
    while (d_next <= clock()) {
        const fate state = d_slots[d_next].state;
        if (state == fate::missing) {
            if (d_next > deadline_passed)
                return;
            give_up_through(d_next);
            continue;
        }
        end_lost_run(out);
        const int64_t slot = d_next++;
        if (state == fate::held)
            deliver(slot, now, out);
    }
}

void sequencer::deliver(int64_t slot, int64_t now, decoder::listener& out)
{
    slot_state& s = d_slots[slot];
    const uint8_t* block = d_diagonals.block(slot);
    const size_t piece = d_format.piece_bytes(s.payload_bytes),
                 stride = d_diagonals.stride();
    if (piece != stride) {
        uint8_t* gathered = d_gathered.at_least(d_pieces * piece);
        for (int i = 0; i < d_pieces; i++)
            copy_padded(
                gathered + i * piece, piece, block + i * stride, std::min(piece, stride));
        block = gathered;
    }
    s.state = fate::delivered;
    const std::shared_ptr<void> context = std::move(s.context), none;
    const int delay = std::min<int64_t>(now - slot, d_tau);
    d_stats.packet_bytes += s.payload_bytes;
    d_stats.delay_slots += delay;
    out.on_packet({ uint32_t(slot),
                    block + size_field_bytes,
                    s.payload_bytes,
                    s.recovered,
                    delay,
                    s.recovered ? none : context,
                    context });
}

void sequencer::give_up_through(int64_t slot)
{
    const int64_t counted =
        std::max<int64_t>(0, slot + 1 - std::max(d_next, d_counted_from));
    d_stats.lost += counted;
    d_lost_run += counted;
    d_next = std::max(d_next, slot + 1);
}

void sequencer::end_lost_run(decoder::listener& out)
{
    if (const uint64_t count = std::exchange(d_lost_run, 0); count > 0)
        out.on_lost(uint32_t(d_next - count), count);
}

} // namespace gr::streamcode
