#pragma once

#include "link/chooser.h"
#include "link/path.h"
#include "link/symbol_sizer.h"

namespace gr::streamcode::link {

class by_clock : public chooser
{
public:
    by_clock(transmitter& t, const path& p);

    void send(byte_span datagram, const call& c) override;
    void send_due(double until, const call& c) override;
    double next_ms() const override;
    void finish_by(double due) override;
    void answer(const std::vector<run>& wanted, const call& c) override;

private:
    struct entry {
        double sent, due, answered;
        float earned; //!< bytes of standing repair
        uint32_t bytes;
        uint16_t needs; //!< sums that it must still be in
    };

    double standing_overhead(double now) const;
    double ceiling() const;
    bool can_answer(double now) const;
    double tranche_at(int k) const;
    double probe_at() const;
    void release(int k, double until, const call& c);
    void spend(int k, uint64_t batch_end, double at, const call& c);
    void finish_before(uint64_t end, const call& c);
    size_t send_sums(size_t least_rows, const call& c);
    size_t rows_that_fit() const;
    void probe(const call& c);

    transmitter& d_out;
    const path& d_path;
    symbol_sizer d_sizer;
    ring<entry> d_window;
    uint64_t d_cursor[3];
    double d_credit = 0, d_allowance = 0;
    double d_window_bytes = 0, d_frame_cost = 0;
    size_t d_window_frames = 0;
    double d_last_frame_at = 0, d_told_at = -never;
    bool d_asking = false;
    size_t d_lanes = 1, d_turn = 0;
    unsigned d_seed = 0;

    recipe d_recipe;
    std::vector<uint64_t> d_terms, d_asked;
};

} // namespace gr::streamcode::link
