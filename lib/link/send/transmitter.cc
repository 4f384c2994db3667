#include "link/send/transmitter.h"

#include <algorithm>
#include <random>

namespace gr::streamcode::link {

// Half of what a receiver keeps, which leaves it as much again for late frames.
constexpr size_t max_window_symbols = max_span / 2, max_window_bytes = 32 << 20;

constexpr size_t max_fixed_fields = 64;    //!< bytes, in any body
constexpr size_t longest_part_header = 12; //!< a session, a serial and an offset

static_assert(max_window_symbols % 128 == 0 && max_symbols_per_block % 128 == 0,
              "measure_frames() is called only when a counter passes a multiple of 128");

transmitter::transmitter(const sender_options& options)
    : wrapping{ options.link_id, options.key },
      session(options.session ? *options.session : std::random_device{}()),
      d_settings(options),
      d_outlet(options, d_settings),
      d_symbols(options.first_number),
      d_number(options.first_number),
      d_from_zero(options.first_number == 0),
      d_nonce(options.key ? first_nonce() : nonce{})
{
    options.check();
    measure_frames();
}

void transmitter::change(const sender_settings& to)
{
    to.check();
    d_settings = to;
    d_outlet.air.change(to);
    measure_frames();
}

sender_stats transmitter::stats() const
{
    sender_stats stats = d_stats;
    stats.overhead = d_spending.value();
    return stats;
}

size_t transmitter::width_of(const std::vector<uint64_t>& terms) const
{
    uint32_t width = 0;
    for (const uint64_t term : terms)
        width = std::max(width, d_symbols[term].size);
    return width;
}

void transmitter::forget_before(uint64_t index)
{
    for (; oldest() < index; d_symbols.pop_front())
        d_pool.give_back(d_symbols.front());
}

bool transmitter::is_overfull() const
{
    return d_symbols.size() > max_window_symbols ||
           d_pool.lent_bytes() > max_window_bytes;
}

position transmitter::next_position() const
{
    return { session, int(d_settings.deadline_ms), d_number, head() };
}

//! For the deadline field. It is rounded up only where the last repair needs that.
int transmitter::time_left(double arrival)
{
    const int deadline = d_settings.deadline_ms;
    const double left = std::clamp<double>(d_expires - arrival, 1, deadline);
    const int whole = left + 1e-6;
    return d_told_deadline_ms = whole + (left - whole > deadline - horizon_ms());
}

void transmitter::hurry(double now)
{
    d_expires = std::min(d_expires, now + int(d_settings.deadline_ms));
}

void transmitter::measure_frames()
{
    const position next = next_position();
    position in_block = next, in_sums = next;
    in_block.symbol += max_symbols_per_block;

    // Before a symbol is summed for the last time, the counters may grow by a window.
    in_sums.number += max_window_symbols;
    in_sums.symbol += 2 * max_window_symbols;

    d_horizon_ms = 0.98 * next.deadline_ms;
    d_position_bytes = next.bytes();
    d_longest_repair_header = in_sums.bytes() + 3;
    d_body_capacity = wrapping.max_body_bytes(d_settings.mtu);
    d_data_capacity = d_body_capacity - in_block.bytes() -
                      varint_bytes(std::min(d_body_capacity, max_symbols_per_block));
}

size_t transmitter::data_length(size_t bytes) const
{
    return wrapping.frame_bytes(d_position_bytes + varint_bytes(bytes / 8) + bytes);
}

size_t transmitter::repair_length(size_t bytes, size_t recipe_bytes) const
{
    return wrapping.frame_bytes(d_position_bytes + 3 + recipe_bytes + bytes);
}

double transmitter::repair_ms(size_t length) const
{
    if (length <= d_settings.mtu)
        return air().ms_for(d_outlet.pad ? d_settings.mtu : length);
    const size_t body = length - wrapping.frame_bytes(0),
                 most = d_body_capacity - longest_part_header,
                 parts = (body + most - 1) / most;
    return air().ms_for(d_outlet.pad ? parts * d_settings.mtu
                                     : body + parts * (d_settings.mtu - most),
                        parts);
}

size_t transmitter::send_data(outgoing& datagram,
                              size_t bytes,
                              size_t piece_bytes,
                              const call& c)
{
    const size_t size = datagram.payload.size, from = datagram.done;
    datagram.done += bytes;
    const bool starts = from == 0, ends = datagram.has_ended();
    data_body frame{ next_position(),
                     bytes <= piece_bytes ? 1 : (bytes + piece_bytes - 1) / piece_bytes,
                     { datagram.payload.data + from,
                       std::min(datagram.done, size) - from } };
    d_expires = datagram.sent_at + frame.deadline_ms;
    frame.deadline_ms =
        time_left(d_outlet.arrival(data_length(frame.payload.size), c.now));
    for (size_t i = 0; i < frame.symbols; i++)
        d_symbols.push_back(d_pool.cut(frame, starts, ends, i));
    d_began = std::min(d_began, c.now);
    d_number += ends;
    if (!next_position().is_near(frame))
        measure_frames();
    d_stats.data_frames++;
    if (starts) {
        d_stats.datagrams++;
        d_stats.datagram_bytes += size;
        d_spending.add(
            -double(size + nominal_header_bytes), size + nominal_header_bytes, c.now);
        if (datagram.context && !d_outlet.context)
            d_outlet.context = std::move(datagram.context);
    }

    uint8_t* const body = body_of(frame.payload.size);
    field_writer fields{ body };
    frame.write(fields);
    fields.bytes(frame.payload);
    return emit(data_kind(starts, ends), body, fields.at - body, c);
}

size_t transmitter::send_repair(const recipe& r,
                                const std::vector<uint64_t>& terms,
                                size_t rows,
                                const call& c)
{
    size_t width = 0;
    d_summands.resize(terms.size());
    for (size_t i = 0; i < terms.size(); i++) {
        const symbol& s = d_symbols[terms[i]];
        d_summands[i].data = s.data();
        d_summands[i].bytes = padded(s.size);
        width = std::max<size_t>(width, s.size);
    }
    static_cast<position&>(d_repair) = next_position();
    d_repair.deadline_ms =
        time_left(repair_arrival(repair_length(rows * width, r.bytes(head())), c.now));
    d_told_rtt_at = d_repair.rtt_ms > 0 ? c.now : d_told_rtt_at;
    d_repair.rows = rows;
    d_repair.terms = r;

    const size_t recipe_bytes = 2 * max_varint_bytes * r.runs.size() + r.list.size();
    uint8_t* const body = body_of(recipe_bytes + rows * width + padded(1));
    field_writer fields{ body };
    d_repair.write(fields);
    for (size_t row = 0; row < rows; row++, fields.at += width) {
        const uint8_t* factors = r.row(row, terms.size(), d_factors);
        for (size_t i = 0; i < terms.size(); i++)
            d_summands[i].table = d_kernel.table(factors[i]);
        d_kernel.sum(d_summands.data(), terms.size(), fields.at, padded(width));
    }

    const size_t bytes = fields.at - body;
    if (wrapping.frame_bytes(bytes) <= d_settings.mtu) {
        d_stats.repair_frames++;
        emit(frame_kind::repair, body, bytes, c);
        return price_of_repair(rows * width);
    }
    d_parted.assign(body, body + bytes);
    d_part = { session, d_part.serial + 1, 0, {} };
    send_parts(c);
    const size_t frames = d_outlet.pad ? (bytes - 1) / part_capacity() + 1 : 1;
    return frames * price_of_repair(rows * width);
}

bool transmitter::send_parts(const call& c)
{
    while (has_parts() && d_outlet.make_way(d_settings.mtu, c)) {
        const size_t count = std::min(part_capacity(), d_parted.size() - d_part.offset);
        uint8_t* const body = body_of(0);
        field_writer fields{ body };
        d_part.write(fields);
        fields.bytes({ d_parted.data() + d_part.offset, count });
        d_part.offset += count;
        d_stats.repair_frames++;
        emit(has_parts() ? frame_kind::part : frame_kind::last_part,
             body,
             fields.at - body,
             c);
    }
    return !has_parts();
}

size_t transmitter::part_capacity() const
{
    return d_body_capacity - sizeof session - varint_bytes(d_part.serial) -
           varint_bytes(d_part.offset);
}

uint8_t* transmitter::body_of(size_t most_bytes)
{
    const size_t bytes = std::max(d_settings.mtu, max_fixed_fields + most_bytes);
    return d_frame.at_least(bytes + 2 * envelope::margin) + envelope::margin;
}

size_t transmitter::emit(frame_kind kind, uint8_t* body, size_t bytes, const call& c)
{
    // However late the caller polls, the first datagram's repair must open its session.
    const bool young = d_from_zero && (c.now - d_began <= d_settings.deadline_ms ||
                                       (oldest() == 0 && !d_settings.schedule));
    const byte_span frame = wrapping.wrap(kind, young, body, bytes, d_nonce);
    const size_t added = d_outlet.put(body + (frame.data - body), frame.size, c);
    d_stats.frame_bytes += added;
    d_last_frame_at = c.now;
    d_spending.add(added, 0, c.now);
    return added;
}

} // namespace gr::streamcode::link
