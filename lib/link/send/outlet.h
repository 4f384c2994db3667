#pragma once

#include "link/send/pacer.h"
#include "wire/link_frame.h"

#include <vector>

namespace gr::streamcode::link {

//! The time and the sink of the call that is being served.
struct call {
    double now;
    const frame_sink& out;
};

/*!
 * Hands frames to the caller: paced, padded and packed.
 *
 * With `pack`, link frames gather in a packed frame, which is *open* until the next one
 * does not fit, or until close(). No call of the sender ends with one open.
 */
class outlet
{
public:
    outlet(const sender_options& options, const sender_settings& settings);

    const bool pad, pack;
    pacer air;

    //! The caller's context for the first datagram that begins in the coming frame.
    std::shared_ptr<void> context;

    //! What still fits in the open frame; 0 if there is none.
    size_t spare_bytes() const { return d_open.empty() ? 0 : d_capacity - d_open.size(); }

    //! Whether a link frame may go now. It closes an open frame that this does not fit.
    bool make_way(size_t bytes, const call& c)
    {
        if (bytes <= spare_bytes())
            return true;
        close(c);
        return air.is_ready(c.now);
    }

    //! The same for repair, which is made only when it can go. With no radio it always
    //! can.
    bool await_air(size_t bytes, const call& c)
    {
        return !air.has_radio() || make_way(bytes, c);
    }

    /*!
     * Sets the length of the next packed frame, for so many bytes of waiting link frames.
     * That must be known first, since each of them says when it will have arrived.
     */
    void expect(size_t bytes);

    //! When a link frame that is put now will have left the radio.
    double arrival(size_t bytes, double now) const
    {
        if (!air.has_radio())
            return now;
        return air.start_at(now) +
               air.ms_for(pad ? d_settings.mtu : std::max(bytes, d_expected));
    }

    //! Whether so many frames of this length, from now on, would end after \p due.
    bool is_late(size_t frames, size_t bytes, double now, double due) const
    {
        return air.has_radio() &&
               arrival(bytes, now) +
                       (frames - 1) *
                           air.ms_for(pad ? d_settings.mtu : bytes + number_bytes) >
                   due;
    }

    //! The air time of link frames whose lengths add up to \p bytes.
    double ms_for(size_t bytes, size_t frames) const;

    //! Returns the bytes that this adds. It may pad \p frame to the MTU where it lies.
    size_t put(uint8_t* frame, size_t bytes, const call& c);

    void close(const call& c)
    {
        if (!d_open.empty())
            hand_out_open(c);
        d_expected = 0;
    }

private:
    void hand_out_open(const call& c);
    void hand_out(const uint8_t* frame, size_t bytes, const call& c);

    const sender_settings& d_settings;
    std::vector<uint8_t> d_open, d_closed;
    size_t d_capacity = 0, d_expected = 0;
};

} // namespace gr::streamcode::link
