#pragma once

#include "link/ring.h"
#include "link/send/outgoing.h"
#include "link/send/outlet.h"
#include "link/symbol.h"
#include "link/time.h"
#include "wire/envelope.h"
#include <gnuradio/streamcode/link/sender.h>

namespace gr::streamcode::link {

constexpr double highest_overhead = 10;

//! The overhead counts this much for the header of a repair frame, whatever its length.
constexpr size_t nominal_repair_header_bytes = 20;

//! The bytes that name a sum's terms, if those take a seed, a stripe and one run.
constexpr size_t usual_recipe_bytes = 9;

//! Keeps a sender's recent symbols, and writes its frames. It chooses no sums.
class transmitter
{
public:
    explicit transmitter(const sender_options& options);

    const envelope wrapping;
    const uint32_t session;

    const sender_settings& settings() const { return d_settings; }
    const link::outlet& outlet() const { return d_outlet; }
    const pacer& air() const { return d_outlet.air; }

    //! Only what it counts itself: the datagrams, the frames and their overhead.
    sender_stats stats() const;
    uint64_t datagrams() const { return d_stats.datagrams; }
    uint64_t frame_bytes() const { return d_stats.frame_bytes; }

    //! Throws, and changes nothing, if the settings are out of range.
    void change(const sender_settings& to);

    //! How long after a datagram its repair may go: the deadline, less 2% for jitter.
    double horizon_ms() const { return d_horizon_ms; }

    //! The symbols that can still be summed.
    uint64_t oldest() const { return d_symbols.first(); }
    uint64_t head() const { return d_symbols.end(); }
    size_t symbol_bytes(uint64_t index) const { return d_symbols[index].size; }
    size_t width_of(const std::vector<uint64_t>& terms) const;
    void forget_before(uint64_t index);

    //! Whether there are more of them than a receiver is sure to keep.
    bool is_overfull() const;

    //! The most bytes of a block that a data frame holds.
    size_t data_capacity() const { return d_data_capacity; }

    //! The greatest length of a data frame with so many bytes of a block.
    size_t data_length(size_t bytes) const;

    //! The bytes of sums, perhaps 0, that fit a repair frame of this length and recipe.
    size_t repair_capacity(size_t length, size_t recipe_bytes) const
    {
        const size_t body =
            length == d_settings.mtu ? d_body_capacity : wrapping.max_body_bytes(length);
        return body - std::min(body, d_longest_repair_header + recipe_bytes);
    }

    //! The greatest length of a repair frame with so many bytes of sums.
    size_t repair_length(size_t bytes, size_t recipe_bytes = usual_recipe_bytes) const;

    //! Its air time, and when it will have left the radio. It may go in parts.
    double repair_ms(size_t length) const;
    double repair_arrival(size_t length, double now) const
    {
        return length <= d_settings.mtu ? d_outlet.arrival(length, now)
                                        : air().start_at(now) + repair_ms(length);
    }

    //! What the overhead counts for that frame.
    size_t price_of_repair(size_t bytes) const
    {
        return d_outlet.pad ? d_settings.mtu : nominal_repair_header_bytes + bytes;
    }

    double age_ms(double now) const { return std::max(0.0, now - d_began); }
    double last_frame_at() const { return d_last_frame_at; }
    double told_rtt_at() const { return d_told_rtt_at; }

    //! The deadline field of the latest frame: the milliseconds that were left.
    int told_deadline_ms() const { return d_told_deadline_ms; }

    //! The deadline has shrunk, so the datagrams sent so far expire within it.
    void hurry(double now);

    //! Whether a frame of this length may go now. The parts that wait go first.
    bool make_way(size_t length, const call& c)
    {
        return (!has_parts() || send_parts(c)) && d_outlet.make_way(length, c);
    }

    bool await_air(size_t length, const call& c)
    {
        return (!has_parts() || send_parts(c)) && d_outlet.await_air(length, c);
    }

    // As those of the outlet.
    void expect(size_t bytes) { d_outlet.expect(bytes); }
    void close(const call& c) { d_outlet.close(c); }

    //! Counts the air as taken by frames that went ahead of their time.
    void book(const pacer& air) { d_outlet.air = air; }

    void count_answer() { d_stats.answers++; }

    //! Repair frames tell the receiver this.
    void set_rtt(double ms) { d_repair.rtt_ms = std::ceil(ms); }

    //! Whether parts of a repair frame that is longer than the MTU still wait.
    bool has_parts() const { return d_part.offset < d_parted.size(); }

    //! Sends those that the air takes. Returns whether that was all.
    bool send_parts(const call& c);

    /*!
     * Sends the next \p bytes of a datagram's block, in symbols with at most \p
     * piece_bytes of it. Returns the bytes that this adds to the frames.
     */
    size_t send_data(outgoing& datagram, size_t bytes, size_t piece_bytes, const call& c);

    //! Sends sums of \p terms, which are the symbols of \p r. Returns their price.
    size_t send_repair(const recipe& r,
                       const std::vector<uint64_t>& terms,
                       size_t rows,
                       const call& c);

private:
    position next_position() const;
    void measure_frames();
    int time_left(double arrival);
    size_t part_capacity() const;
    uint8_t* body_of(size_t most_bytes);
    size_t emit(frame_kind kind, uint8_t* body, size_t bytes, const call& c);

    sender_settings d_settings;
    sender_stats d_stats;
    link::outlet d_outlet;
    const gf::kernel& d_kernel = gf::active_kernel();
    symbol_pool d_pool;
    ring<symbol> d_symbols;
    uint64_t d_number;
    const bool d_from_zero;
    double d_began = never, d_last_frame_at = -never, d_told_rtt_at = -never;
    nonce_counter d_nonce;
    double d_expires = never; //!< the end of the latest datagram's deadline
    int d_told_deadline_ms = 0;
    std::vector<uint8_t> d_parted; //!< the body that goes in parts
    part_body d_part{};            //!< the next of them
    fading_ratio d_spending;

    // These follow from the settings, and from the lengths of the counters.
    double d_horizon_ms;
    size_t d_position_bytes, d_longest_repair_header, d_body_capacity, d_data_capacity;

    // Scratch, which each frame uses again.
    aligned_bytes d_frame;
    repair_body d_repair{};
    std::vector<uint8_t> d_factors;
    std::vector<gf::summand> d_summands;
};

} // namespace gr::streamcode::link
