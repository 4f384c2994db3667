#pragma once

#include "common/notices.h"

// Each of these looks for one mistake in a flowgraph, and says what to do about it.

namespace gr::streamcode {

void warn_malformed(notices& log, uint64_t count);

//! Warns once if a deframer's input is not what a demodulator gives.
void watch_bits(notices& log, const uint8_t* bits, size_t count);

//! Message queues have no bound. This warns each time that one has grown fourfold.
class backlog_watch
{
public:
    void note(notices& log, size_t waiting);

private:
    size_t d_threshold = 4096;
};

//! Warns once if datagrams come faster than any live source would send them.
class haste_watch
{
public:
    //! Call it for each datagram. Now and then it asks how many more are queued.
    void note(notices& log, double now_ms, const std::function<size_t()>& waiting);

private:
    uint64_t d_count = 0; //!< since d_since_ms
    double d_since_ms = 0;
};

//! Says why a receiver drops what it is given, and what to check if it takes nothing.
class wiring_watch
{
public:
    void note_passed() { d_has_passed = true; }

    //! \p is_pdu is whether the message was a PDU of bytes.
    void note_corrupt(notices& log, bool is_pdu);
    void note_end(notices& log);

private:
    uint64_t d_corrupt = 0, d_malformed = 0;
    bool d_has_passed = false;
};

} // namespace gr::streamcode
