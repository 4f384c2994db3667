#pragma once

#include <gnuradio/streamcode/link/common.h>
#include <gnuradio/streamcode/link/schedule.h>

#include <limits>
#include <memory>
#include <optional>

namespace gr::streamcode::link {

//! In place of an overhead: the sender chooses it from the receiver's reports.
constexpr std::nullopt_t automatic = std::nullopt;

//! In place of an overhead: repair takes the air that data leaves. It needs a bit rate.
constexpr double fill = std::numeric_limits<double>::infinity();

//! Takes a line for the log.
using notice_sink = std::function<void(const std::string& text)>;

//! What may change while a sender runs.
struct sender_settings {
    double deadline_ms = 100; //!< all repair for a datagram is sent within this

    //! Repair takes at most this times the datagrams' size + 16: a number from 0 to 10,
    //! or link::automatic, or link::fill.
    std::optional<double> overhead = 0.5;
    size_t mtu = 1472;
    double max_overhead = 1; //!< the ceiling of an automatic overhead

    //! With a schedule, frames follow its table, and the overhead is not used.
    std::shared_ptr<const link::schedule> schedule;

    //! Of the radio, in bits a second. With it, frames go only when the air is free.
    std::optional<double> bit_rate{};
    double frame_cost = 0; //!< the bytes of air that the radio adds to each frame

    //! Throws std::invalid_argument with the setting that is out of range.
    void check() const;
};

struct sender_options : sender_settings {
    uint32_t link_id = 0; //!< keeps apart links that share a channel
    std::optional<secret_key> key;
    bool pad = false; //!< every frame is exactly the MTU, and the overhead counts frames

    //! For reproducible frames only. Two runs with one session number look like one run.
    std::optional<uint32_t> session;
    uint64_t first_number = 0;

    bool pack = false; //!< several link frames may share one frame of up to the MTU
};

//! The losses among its gauges are those that the receiver reports.
struct sender_stats : gauges {
    uint64_t datagrams = 0; //!< that got a number
    uint64_t data_frames = 0;
    uint64_t repair_frames = 0;
    uint64_t answers = 0; //!< those of the repair frames that a report asked for
    uint64_t datagram_bytes = 0;
    uint64_t frame_bytes = 0;
    uint64_t reports = 0;         //!< that were taken
    uint64_t ignored_reports = 0; //!< damaged, repeated, overtaken or for another sender
    uint64_t too_long = 0;        //!< datagrams that were refused
    uint64_t malformed = 0;       //!< in a block: messages that were no PDUs of bytes
    uint64_t bad_times = 0;       //!< in a block: PDUs whose sim_time_ms did not fit
    uint64_t dropped = 0;         //!< datagrams that could not have arrived in time
    double queue_ms = 0;          //!< the air time of the datagrams that wait
};

//! Turns datagrams into data frames and repair frames.
class sender
{
public:
    //! Throws std::invalid_argument with the setting that is out of range.
    explicit sender(const sender_options& options = {});
    sender(sender&&) noexcept;
    sender& operator=(sender&&) noexcept;
    ~sender();

    /*!
     * Sends the datagram's data frames, and any repair that is due.
     *
     * With a bit rate, what the air cannot take yet waits for later calls, or is dropped
     * if it could not arrive in time. An \p urgent datagram goes ahead of all that have
     * not begun. \p context comes back through context().
     *
     * Throws std::length_error, and sends nothing, above max_datagram_bytes.
     */
    void send(const uint8_t* datagram,
              size_t bytes,
              double now_ms,
              const frame_sink& out,
              bool urgent = false,
              std::shared_ptr<void> context = nullptr);

    //! Sends the frames that are due. Call it at next_ms().
    void poll(double now_ms, const frame_sink& out);

    //! Sends all that is still owed at once, whatever the bit rate. Sending may go on.
    void flush(double now_ms, const frame_sink& out);

    //! Takes any bytes as a report, and sends the repair that it asks for.
    void
    feedback(const uint8_t* report, size_t bytes, double now_ms, const frame_sink& out);

    //! When poll() has work. Empty while nothing is owed.
    std::optional<double> next_ms() const;

    const sender_settings& settings() const;

    //! No datagram loses its repair. Throws as the constructor, and then changes nothing.
    void change(const sender_settings& settings);

    //! Within a sink: that of the first datagram that begins in its frame, or null.
    const std::shared_ptr<void>& context() const;

    //! The sender says once that it drops datagrams.
    void on_notice(notice_sink sink);

    uint32_t session() const;
    sender_stats stats() const;

private:
    class impl;
    std::unique_ptr<impl> d_impl;
};

} // namespace gr::streamcode::link
