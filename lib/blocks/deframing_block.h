#pragma once

#include "blocks/output_block.h"
#include "framing/no_frames.h"
#include "framing/slot_keeper.h"

#include <mutex>

namespace gr::streamcode {

//! A block that finds the slots of equal packets in a demodulator's bits, hard or soft.
template <class Finder, class Stats>
class deframing_block : public output_block
{
    using bit = typename Finder::bit;

protected:
    //! \p tau and \p n are those of the code, or 0 for bare packets.
    deframing_block(const typename Finder::format& format,
                    size_t out_bytes,
                    int tau,
                    int n)
        : output_block(out_bytes),
          d_format(format),
          d_finder(d_format),
          d_keeper(d_finder, 8 * format.air_bytes(), tau, n),
          d_watch(
              3 * 8 * format.air_bytes(),
              [this](const std::vector<bit>& bits) {
                  Finder finder(d_format);
                  finder.offer(bits.data(), bits.size());
                  return finder.find(bits.size(), std::nullopt).has_value();
              },
              "the kind of framing, the code and the packet size")
    {
        set_relative_rate(out_bytes, 8 * format.air_bytes());
        d_stats_port.emplace(*this, [this] { return dict_of(latest_stats()); });
    }

    virtual void take(const framing::slot_keeper::slot& slot) = 0;
    virtual Stats count() const = 0;

    //! Any thread may call it.
    Stats latest_stats() const
    {
        const std::lock_guard lock(d_mutex);
        return d_stats;
    }

    size_t read(const uint8_t* in, size_t available) override
    {
        const auto* bits = reinterpret_cast<const bit*>(in);
        if (available > 0)
            d_input_ms = clock_ms();
        else if (has_been_cut_off())
            d_keeper.close();
        d_finder.offer(bits, available);
        const bool has_heard = take_slots();
        const size_t taken = available - d_finder.left();
        d_finder.offer(nullptr, 0);
        if (has_heard || d_keeper.is_over())
            d_watch.note_frame();
        else
            d_watch.note_bits(bits, taken, d_notices);
        return taken;
    }

    void on_restart() override { d_keeper.restart(); }

    const typename Finder::format d_format;
    Finder d_finder;
    framing::slot_keeper d_keeper;

private:
    //! A squelch may close before the last frame. No packet then waits for the next bits.
    bool has_been_cut_off() const
    {
        return d_keeper.is_closing() && clock_ms() > d_input_ms + 1000;
    }

    bool holds_output() const override
    {
        return output_block::holds_output() || has_been_cut_off();
    }

    void on_end() override
    {
        d_keeper.finish();
        take_slots();
    }

    bool take_slots()
    {
        bool has_heard = false;
        while (d_keeper.holds_slots() || !is_full()) {
            const auto slot = d_keeper.next();
            if (!slot)
                break;
            has_heard |= slot->frame.has_value();
            take(*slot);
        }
        const std::lock_guard lock(d_mutex);
        d_stats = count();
        return has_heard;
    }

    framing::no_frames_watch<bit> d_watch;
    double d_input_ms = 0;
    mutable std::mutex d_mutex;
    Stats d_stats;
};

} // namespace gr::streamcode
