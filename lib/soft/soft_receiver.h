#pragma once

#include "framing/playout.h"
#include "framing/slot_keeper.h"
#include "soft/corrector.h"
#include "soft/given_packets.h"
#include "soft/soft_finder.h"

namespace gr::streamcode::soft {

/*!
 * Makes packets of a slot_keeper's slots.
 *
 * The erasure decoder sees only the frames that are certain, so nothing else can keep it
 * from its promise. The corrector has a second chance at the packets that it loses.
 */
class soft_receiver final : private framing::playout::client
{
public:
    //! Is given each packet in turn, or nullptr for a lost one.
    using sink = std::function<void(const uint8_t* packet)>;

    soft_receiver(const code& c,
                  const soft_format& format,
                  soft_finder& finder,
                  sink out);

    void take(const framing::slot_keeper::slot& slot);

    bool can_correct() const { return d_corrector.can_correct(); }
    uint64_t count(outcome of) const { return d_playout.count(of); }
    bool has_ended() const { return d_playout.has_ended(); }

private:
    void begin(int64_t age) override;
    void store(int64_t slot) override;
    outcome give(int64_t slot, bool is_due) override;
    void give_gap() override { d_out(nullptr); }

    void keep_soft_bits(int64_t slot, uint64_t end, bool is_inverted, bool is_heard);
    void look_back(int64_t slot, const framing::sighting& frame);

    const soft_format& d_format;
    soft_finder& d_finder;
    const sink d_out;
    headerless_decoder d_erasures;
    corrector d_corrector;
    framing::playout d_playout;

    const framing::slot_keeper::slot* d_slot = nullptr; //!< the one at hand
    std::optional<framing::sighting> d_last_frame;      //!< the latest that was heard
    int64_t d_last_slot = -1;                           //!< and its slot
    std::vector<uint8_t> d_block;
    given_packets d_given;
};

} // namespace gr::streamcode::soft
