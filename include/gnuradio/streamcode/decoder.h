#pragma once

#include <gnuradio/streamcode/code.h>

#include <memory>

namespace gr::streamcode {

//! A packet that the decoder delivers. Its pointers hold until the listener returns.
struct packet {
    uint32_t slot;
    const uint8_t* payload;
    size_t bytes;
    bool recovered; //!< rebuilt from parity
    int delay;      //!< slots from its sending to its delivery, at most tau
    const std::shared_ptr<void>& context; //!< what came with its frame; null if recovered

    //! What came with the frame that completed it: its own, unless it is recovered.
    const std::shared_ptr<void>& completed_by;
};

/*!
 * Each frame adds to one of received, fillers, duplicate, late, corrupt and mismatched.
 * Each packet adds to one of received, recovered and lost.
 */
struct decoder_stats {
    uint64_t received = 0;   //!< packets that arrived in time
    uint64_t recovered = 0;  //!< packets rebuilt from parity
    uint64_t lost = 0;       //!< packets given up
    uint64_t fillers = 0;    //!< filler frames that arrived in time
    uint64_t duplicate = 0;  //!< frames whose packet the decoder already had
    uint64_t late = 0;       //!< frames past their deadline
    uint64_t corrupt = 0;    //!< frames that are damaged, or no frames at all
    uint64_t mismatched = 0; //!< frames of another code, or of the link
    uint64_t restarts = 0;   //!< sessions heard after the first

    // Totals, which give the overhead and the mean delay.
    uint64_t frame_bytes = 0;  //!< of sound frames
    uint64_t packet_bytes = 0; //!< of delivered packets
    uint64_t delay_slots = 0;  //!< of delivered packets

    uint64_t bad_times = 0; //!< in a block: PDUs whose sim_time_ms did not fit
    uint64_t ended = 0;     //!< in the stream decoder: 1 between transmissions
};

/*!
 * Delivers each packet as early as it can be known, from up to 16 senders side by side.
 * A sender's frames may come out of order by up to tau slots.
 */
class decoder
{
public:
    class listener
    {
    public:
        virtual ~listener() = default;
        virtual void on_packet(const packet& p) = 0;

        //! A run of slots was given up. Called when the run ends, in order with packets.
        virtual void on_lost(uint32_t /*first_slot*/, uint64_t /*count*/) {}

        //! A sound frame arrived, in time or not, and shows that \p skipped before it
        //! have not.
        virtual void
        on_frame(uint32_t /*session*/, uint64_t /*slot*/, uint64_t /*skipped*/)
        {
        }

        //! A sound frame of another code arrived, with that code's name.
        virtual void on_mismatch(const std::string& /*code_name*/) {}

        //! A sentence for the log about a fault of the link. Each comes once, or seldom.
        virtual void on_warning(const std::string& /*text*/) {}
    };

    //! \param ordered hold later packets while an earlier one may still be recovered
    explicit decoder(const code& c, bool ordered = true);
    decoder(decoder&&) noexcept;
    decoder& operator=(decoder&&) noexcept;
    ~decoder();

    //! Takes any bytes at all. \p context comes back with the packet of this frame.
    void decode(const uint8_t* frame,
                size_t bytes,
                listener& out,
                const std::shared_ptr<void>& context = nullptr);

    /*!
     * Takes frames of this code too. Those of the 63 codes before it are still decoded.
     *
     * Returns false if it is one of those, or the present one.
     */
    bool set_code(const code& c);

    //! Gives up every gap and delivers what is held. Decoding may go on.
    void flush(listener& out);

    const decoder_stats& stats() const;

private:
    class impl;
    std::unique_ptr<impl> d_impl;
};

} // namespace gr::streamcode
