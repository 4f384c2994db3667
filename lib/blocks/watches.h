#pragma once

#include "common/notices.h"

// Each of these looks for one mistake in a flowgraph, and says what to do about it.

namespace gr::streamcode {

inline void warn_malformed(notices& log, uint64_t count)
{
    log.sparingly(count, "Dropped a message that is not a PDU of bytes.");
}

//! Warns once if a deframer's input is not what a demodulator gives.
inline void watch_bits(notices& log, const uint8_t* bits, size_t count)
{
    uint8_t all = 0;
    for (size_t i = 0; i < count; i++)
        all |= bits[i];
    if (all > 1)
        log.once("The input must be one bit a byte, 0 or 1, as a demodulator gives it, "
                 "but it has larger values. Packed bytes and symbols need an Unpack K "
                 "Bits block first.");
}

//! Message queues have no bound. This warns each time that one has grown fourfold.
class backlog_watch
{
public:
    void note(notices& log, size_t waiting)
    {
        if (waiting < d_threshold)
            return;
        log.say(
            "A backlog of " + std::to_string(waiting) +
            " PDUs is waiting, and nothing limits it. Pace the source, for example with "
            "a Throttle block.");
        d_threshold = 4 * waiting;
    }

private:
    size_t d_threshold = 4096;
};

//! Warns once if datagrams come faster than any live source would send them.
class haste_watch
{
public:
    //! Call it for each datagram. Now and then it asks how many more are queued.
    void note(notices& log, double now_ms, const std::function<size_t()>& waiting)
    {
        if (d_count++ == 0)
            d_since_ms = now_ms;
        if (d_count % 100 != 0)
            return;
        const uint64_t come = d_count + waiting();
        if (come < hasty_per_ms * (now_ms - d_since_ms))
            d_count = 0;
        else if (come >= hasty_datagrams)
            log.once("Datagrams come faster than a live source sends them. The link goes "
                     "by the clock, so a simulation like this one shows too little loss. "
                     "Feed it from traffic_source(simulated=True), or give each PDU a "
                     "sim_time_ms.");
    }

private:
    //! So many datagrams, at more than so many a millisecond, come from no live source.
    static constexpr uint64_t hasty_datagrams = 1000, hasty_per_ms = 25;

    uint64_t d_count = 0; //!< since d_since_ms
    double d_since_ms = 0;
};

//! Says why a receiver drops what it is given, and what to check if it takes nothing.
class wiring_watch
{
public:
    void note_passed() { d_has_passed = true; }

    //! \p is_pdu is whether the message was a PDU of bytes.
    void note_corrupt(notices& log, bool is_pdu)
    {
        if (!is_pdu)
            return warn_malformed(log, ++d_malformed);
        log.sparingly(++d_corrupt, "Dropped a corrupt frame.");
        if (d_corrupt == corrupt_frames_to_suspect)
            note_end(log);
    }

    void note_end(notices& log)
    {
        if (d_corrupt > 0 && !d_has_passed)
            log.once("No frame has passed yet. Each PDU must be one frame, as its sender "
                     "wrote it. The usual causes are unpacked bits (one a byte), the "
                     "wrong bit order, whitening that was not undone, and a MAC header "
                     "or a modem's CRC left on.");
    }

private:
    //! So many corrupt frames, with no sound one before them, are no accident.
    static constexpr uint64_t corrupt_frames_to_suspect = 10;

    uint64_t d_corrupt = 0, d_malformed = 0;
    bool d_has_passed = false;
};

} // namespace gr::streamcode
