#include "channels/erasure_record.h"

#include <algorithm>
#include <cerrno>
#include <stdexcept>
#include <system_error>
#include <utility>

namespace gr::streamcode::channels {
namespace {

constexpr double flush_period_ms = 1000;
constexpr size_t max_open_runs = 64;

} // namespace

erasure_record::erasure_record(const std::string& path, notices::sink warn)
    : d_path(path),
      d_warn(std::move(warn)),
      d_file(path),
      d_start(std::chrono::steady_clock::now())
{
    d_file.imbue(std::locale::classic());
    d_file.precision(1);
    if (!d_file ||
        !(d_file << std::fixed << "time_ms,session,first,count,erased\n").flush())
        throw std::invalid_argument(fault());
}

erasure_record::~erasure_record()
{
    d_warn = nullptr; // what it refers to may be gone
    flush();
}

void erasure_record::note(uint32_t session, uint64_t first, uint64_t count, bool erased)
{
    const std::chrono::duration<double, std::milli> now =
        std::chrono::steady_clock::now() - d_start;
    if (now.count() >= d_flush_ms || d_open.size() > max_open_runs) {
        flush();
        d_flush_ms = now.count() + flush_period_ms;
    }
    const run next{ now.count(), session, first, count, erased };
    const auto open = std::find_if(
        d_open.begin(), d_open.end(), [&](const run& r) { return r.session == session; });
    if (open == d_open.end())
        d_open.push_back(next);
    else if (open->erased == erased && open->first + open->count == first)
        open->count += count;
    else
        write(std::exchange(*open, next));
}

void erasure_record::flush()
{
    for (const run& r : d_open)
        write(r);
    d_open.clear();
    d_file.flush();
    warn_if_failed();
}

void erasure_record::write(const run& r)
{
    d_file << r.time_ms << ',' << r.session << ',' << r.first << ',' << r.count << ','
           << r.erased << '\n';
    warn_if_failed();
}

void erasure_record::warn_if_failed()
{
    if (!d_file && d_warn)
        std::exchange(d_warn, nullptr)(fault() + " It ends here.");
}

std::string erasure_record::fault() const
{
    const std::string cause = std::generic_category().message(errno);
    return "Cannot write the record " + d_path + ": " + cause + ".";
}

} // namespace gr::streamcode::channels
