#pragma once

#include "theory/schedule_solver.h"

#include <unordered_map>

namespace gr::streamcode::theory {

/*!
 * The schedule solver, for a schedule whose frames arrive or are erased a slot at a time.
 *
 * That holds any convolutional code: a frame is a symbol, and a slot is one period. The
 * data frames of a slot are its packet, which is recovered when the last of them is.
 * Slots, delays and the deadline are all counted in such slots.
 */
class slot_solver
{
public:
    static constexpr int16_t lost = schedule_solver::lost;

    //! The erased packets whose fate is known, in no order. The caller may clear them.
    std::vector<int64_t> settled;
    std::vector<int16_t> delays; //!< or lost, for each of them

    //! \p frames_per_slot is 1 or the period.
    slot_solver(const sum_table& s,
                int frames_per_slot,
                std::function<void()> check_interrupt = {});

    //! Of the slots before \p end, these rising ones are erased and the others arrive.
    void advance(const int64_t* erased, size_t count, int64_t end);

    /*!
     * The delay of the first of these slots, if no other slot is erased. It is 0 if that
     * slot has no packet. Do not mix this with advance().
     */
    int delay_of_first(const std::vector<int64_t>& erased);

    int64_t work() const { return d_frames.work(); }

private:
    struct packet {
        int missing; //!< its frames whose fate is not known yet
        int delay;   //!< the longest so far
    };

    void erase(int64_t slot);
    void receive_until(int64_t end);
    void finish();
    void collect();
    const std::vector<int16_t>& delays_of_cluster(const int64_t* first,
                                                  const int64_t* end);
    packet& packet_at(int64_t slot) { return d_packets[slot % d_packets.size()]; }

    schedule_solver d_frames;
    const int d_frames_per_slot, d_tau;
    const int d_reach; //!< erasures that are farther apart share no equation
    std::vector<packet> d_packets;
    int64_t d_last_erased = INT32_MIN;

    //! The delays in each short cluster of erasures that was met, by its pattern.
    std::unordered_map<uint64_t, std::vector<int16_t>> d_clusters;
};

} // namespace gr::streamcode::theory
