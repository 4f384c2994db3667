#pragma once

#include "framing/pdu_format.h"

#include <deque>
#include <memory>

namespace gr::streamcode::framing {

/*!
 * Lays frames and idle bytes on the air, one after another. It owns no clock.
 *
 * Times are positions here: they count the bytes of air from the first one.
 */
class air_queue
{
public:
    struct frame {
        std::shared_ptr<void> owner; //!< of the bytes
        const uint8_t* data;
        size_t bytes;
        double due_ms = 0; //!< for its pacer
    };

    //! Bytes of one frame, or of idle air.
    struct piece {
        size_t bytes = 0;
        std::optional<frame> begun{}; //!< the frame, if they are its first
        bool ends_frame = false;
    };

    explicit air_queue(const pdu_format& format) : d_format(format) {}

    uint64_t position() const { return d_position; }
    uint64_t idle_bytes() const { return d_idle_bytes; }

    //! Where a frame that is added now would begin, at the earliest.
    uint64_t free_position() const { return std::max(d_free, d_position); }

    size_t waiting_frames() const { return d_waiting.size(); }
    bool is_empty() const { return d_position >= d_free; }

    //! The frame begins as soon as the air is free, but not before \p earliest.
    void add(frame f, uint64_t earliest);

    //! The oldest frame that waits, and how much of its air has been written.
    const frame& first() const { return d_waiting[0].second; }
    size_t written_of_first() const { return d_written; }

    //! It must not have begun.
    void drop_first();

    /*!
     * Writes up to \p most bytes. With no frame waiting, it writes idle bytes up to the
     * position \p idle_end.
     */
    piece write(uint8_t* out, size_t most, uint64_t idle_end);

    //! What was written has been lost, so the frame in hand begins again.
    void restart();

private:
    const pdu_format& d_format;
    std::deque<std::pair<uint64_t, frame>>
        d_waiting;              //!< each with the idle bytes before it
    std::vector<uint8_t> d_air; //!< the first of them, once begun
    size_t d_written = 0;       //!< of d_air
    uint64_t d_position = 0, d_free = 0, d_idle_bytes = 0;
};

} // namespace gr::streamcode::framing
