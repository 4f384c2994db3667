#pragma once

#include "common/notices.h"

#include <chrono>
#include <cstdint>
#include <cstdio>
#include <memory>
#include <string>
#include <vector>

namespace gr::streamcode::channels {

//! Writes which packets a channel erased, in the file that docs/traces.md calls a record.
class erasure_record
{
public:
    /*!
     * Replaces the file, unless it is an output that the process already has, such as
     * /dev/stdout. Throws std::invalid_argument with the cause if it cannot.
     *
     * If writing fails later, the record ends there, and \p warn is told once. With an
     * empty path there is no record, and the other calls do nothing.
     */
    erasure_record(const std::string& path, notices::sink warn);
    ~erasure_record();

    /*!
     * Notes \p count packets from the number \p first, in any order. A packet that was
     * recovered or lost was erased. One that is also noted as not erased came late.
     */
    void note(uint32_t session, uint64_t first, uint64_t count, bool erased);

    //! Brings the file up to date. note() does so each second.
    void flush();

private:
    struct run {
        double time_ms;
        uint32_t session;
        uint64_t first, count;
        bool erased;
    };

    void write(const run& r);
    void warn_if_failed();
    std::string fault() const;

    const std::string d_path;
    notices::sink d_warn;
    const std::unique_ptr<FILE, int (*)(FILE*)> d_file;
    const std::chrono::steady_clock::time_point d_start;
    std::vector<run> d_open; //!< the latest run of each session, the oldest session first
    double d_flush_ms = 0;
};

} // namespace gr::streamcode::channels
