#pragma once

#include "common/notices.h"
#include "link/send/chooser.h"

namespace gr::streamcode::link {

/*!
 * Follows a table, with one frame a slot and one symbol a data frame.
 *
 * A repair slot goes out as soon as it is reached. A data slot waits for a datagram, and
 * is skipped only when an earlier packet would otherwise miss its repair.
 */
class by_schedule : public chooser
{
public:
    by_schedule(transmitter& t, notices& log);

    size_t frame_capacity() const override;
    size_t frames_until(size_t data_frames) const override;
    bool make_way(size_t bytes, const call& c) override;
    void send(outgoing& datagram, size_t bytes, const call& c) override;
    void send_due(double until, const call& c) override;
    double next_ms() const override;
    void finish_by(double due) override;

private:
    struct term {
        int back;
        uint8_t factor;
    };

    //! A slot of the period.
    struct place {
        std::vector<term> terms; //!< the oldest first
        recipe named;            //!< with no runs: the shortest way to give their factors
        int last_repair = 0; //!< slots to the last one that sums this within tau, if any
        int repairs_ahead = 0; //!< the repair slots among the next tau
    };

    struct past_slot {
        uint64_t symbol; //!< the head as the slot began
        bool has_packet = false;
        double due = never;        //!< for its last repair within tau
        double forgotten = -never; //!< after this, a receiver may have dropped it
    };

    int place_of(uint64_t slot) const { return slot % d_places.size(); }
    bool is_repair_next() const { return !d_table->is_data(place_of(d_slots.end())); }
    double skip_at() const;
    bool run_repair_slots(const call& c);
    bool send_repair(const call& c);
    double forgotten_at(double now) const;
    void shorten(double past_slot::* time, double latest);
    double choose_terms(const place& p, double arrival);
    double last_sum_at(uint64_t slot) const;
    void end_slot(past_slot&& slot);

    transmitter& d_out;
    notices& d_notices;
    const std::shared_ptr<const schedule> d_table;
    std::vector<place> d_places;
    size_t d_longest_recipe = 0, d_most_terms = 0;
    ring<past_slot> d_slots;    //!< it ends at the current one
    uint64_t d_waiting = 0;     //!< the oldest slot whose packet is still owed repair
    bool d_is_skipping = false; //!< the latest data slot was left empty
    size_t d_width = 0;         //!< of the latest sum, or of a wider symbol since then

    // Scratch, which each frame uses again.
    recipe d_recipe;
    std::vector<uint64_t> d_terms;
};

} // namespace gr::streamcode::link
