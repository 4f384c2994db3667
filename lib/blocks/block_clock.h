#pragma once

#include "blocks/alarm.h"
#include "common/notices.h"
#include <pmt/pmt.h>

#include <optional>

namespace gr::streamcode {

/*!
 * A block's time: the machine's, or the "sim_time_ms" in the metadata of its PDUs.
 *
 * The first PDU decides which, and the time never goes back. A PDU whose stamp does not
 * fit is counted, and taken at the present time. If the next stamp goes on from that one,
 * the source has jumped, and the clock follows it from there.
 */
class block_clock
{
public:
    //! A stamp that is further ahead than this does not fit.
    static constexpr double longest_step_ms = 24 * 3600e3;

    //! Some 300 years. Beyond it, a double cannot tell microseconds apart.
    static constexpr double latest_ms = 1e13;

    bool is_decided() const { return d_kind != kind::undecided; }
    bool is_simulated() const { return d_kind == kind::simulated; }
    double now_ms() const { return d_now_ms; }
    uint64_t bad_times() const { return d_bad_times; }

    //! The time of a PDU that has come. Do all that is due before, and then move_to() it.
    double time_of(const pmt::pmt_t& metadata, notices& log);
    void move_to(double time_ms) { d_now_ms = std::max(d_now_ms, time_ms); }

    //! Reads the machine's clock, if that is the block's.
    void refresh()
    {
        if (d_kind == kind::machine)
            d_now_ms = clock_ms();
    }

    //! Metadata for what is sent now: with a stamp if, and only if, time is simulated.
    pmt::pmt_t stamped(const pmt::pmt_t& metadata) const;

    void count_bad_time(notices& log);

private:
    enum class kind { undecided, machine, simulated };

    kind d_kind = kind::undecided;
    double d_now_ms = -latest_ms; //!< before any time that a first PDU can have
    double d_offset_ms = 0; //!< the time less the stamp, which is 0 until a source jumps
    double d_stamp_ms = 0;  //!< the last stamp that fitted
    std::optional<double> d_misfit_ms; //!< the last stamp, if it did not fit
    uint64_t d_bad_times = 0;
};

} // namespace gr::streamcode
