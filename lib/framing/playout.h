#pragma once

#include "diagonal/headerless.h"
#include "framing/slot_marks.h"

#include <array>

namespace gr::streamcode::framing {

/*!
 * Says which packets a decoder gives out after each slot, and counts them.
 *
 * Packet t is due after slot t + tau. A pause brings packets forward, and gaps then stand
 * in for them until the delay is tau again. Once closing frames have shown where a
 * transmission ends, each of its packets goes as soon as it is known.
 */
class playout
{
public:
    //! The decoder that it drives. Slots are numbered from a transmission's first.
    class client
    {
    public:
        //! Forget all frames. Those before the one of this age are unknown.
        virtual void begin(int64_t age) = 0;

        //! Keep the frame at hand, if there is one.
        virtual void store(int64_t slot) = 0;

        //! Give out this packet if it is known, or as a lost one if it \p is_due.
        virtual outcome give(int64_t slot, bool is_due) = 0;

        //! Give out a lost packet that stands for none.
        virtual void give_gap() = 0;

    protected:
        ~client() = default;
    };

    //! If packets \p have_checks, none can be taken for that of another sender or slot.
    playout(client& decoder, int tau, bool have_checks)
        : d_decoder(decoder), d_tau(tau), d_have_checks(have_checks)
    {
    }

    //! Takes the next slot. It \p is_heard if its frame was found.
    void step(const slot_marks& marks, bool is_heard);

    //! Of the packets that were given out. The lost can become fewer, as after a pause.
    uint64_t count(outcome of) const { return d_counts[size_t(of)]; }

    //! Whether all of a transmission has been given out, and no other has begun.
    bool has_ended() const { return d_next >= d_end; }

    //! If not, it is from before the slots of its sender that were taken as such.
    bool is_own(int64_t packet) const { return packet >= d_first_own; }

private:
    void start_anew(const slot_marks& marks);
    void take_back(uint64_t slots);
    bool give_next(bool is_due);

    client& d_decoder;
    const int d_tau;
    const bool d_have_checks;

    int64_t d_slot = -1;       //!< the newest
    int64_t d_next = 0;        //!< the packet to give out next
    int64_t d_first_lost = 0;  //!< those from here to d_next were all given out as lost
    int64_t d_first_own = 0;   //!< earlier packets had no slot here, and cannot be lost
    int64_t d_end = INT64_MAX; //!< the first closing slot
    int64_t d_erased = 0;      //!< slots in a row, up to the newest
    bool d_has_heard = false, d_is_playing = false;
    std::array<uint64_t, size_t(outcome::lost) + 1> d_counts{};
};

} // namespace gr::streamcode::framing
