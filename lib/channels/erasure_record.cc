#include "channels/erasure_record.h"

#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <stdexcept>
#include <system_error>
#include <utility>

namespace gr::streamcode::channels {
namespace {

constexpr double flush_period_ms = 1000;
constexpr size_t max_open_runs = 64;

//! What the process already writes to is not opened again, so both keep one position.
FILE* open_record(const std::string& path)
{
    int named = -1;
    if (const size_t at = path.rfind("/fd/"); at != path.npos)
        std::sscanf(path.c_str() + at, "/fd/%9d", &named);
    struct stat file, own;
    for (int descriptor : { named, STDOUT_FILENO, STDERR_FILENO })
        if (stat(path.c_str(), &file) == 0 && fstat(descriptor, &own) == 0 &&
            file.st_dev == own.st_dev && file.st_ino == own.st_ino) {
            FILE* shared = fdopen(dup(descriptor), "w");
            if (shared)
                std::setvbuf(shared, nullptr, _IOLBF, 0);
            return shared;
        }
    return std::fopen(path.c_str(), "w");
}

} // namespace

erasure_record::erasure_record(const std::string& path, notices::sink warn)
    : d_path(path),
      d_warn(std::move(warn)),
      d_file(path.empty() ? nullptr : open_record(path), std::fclose),
      d_start(std::chrono::steady_clock::now())
{
    if (path.empty())
        return;
    if (!d_file || std::fputs("time_ms,session,first,count,erased\n", d_file.get()) < 0 ||
        std::fflush(d_file.get()) != 0)
        throw std::invalid_argument(fault());
}

erasure_record::~erasure_record()
{
    d_warn = nullptr; // what it refers to may be gone
    flush();
}

void erasure_record::note(uint32_t session, uint64_t first, uint64_t count, bool erased)
{
    if (!d_file)
        return;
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
    if (!d_file)
        return;
    for (const run& r : d_open)
        write(r);
    d_open.clear();
    if (!std::ferror(d_file.get()))
        std::fflush(d_file.get());
    warn_if_failed();
}

void erasure_record::write(const run& r)
{
    using std::to_string;
    const uint64_t tenths = r.time_ms * 10 + 0.5; // a fraction would follow the locale
    std::string row = to_string(tenths / 10) + '.' + to_string(tenths % 10);
    for (uint64_t cell :
         { uint64_t{ r.session }, r.first, r.count, uint64_t{ r.erased } })
        row += ',' + to_string(cell);
    if (!std::ferror(d_file.get()))
        std::fputs((row + '\n').c_str(), d_file.get());
    warn_if_failed();
}

void erasure_record::warn_if_failed()
{
    if (std::ferror(d_file.get()) && d_warn)
        std::exchange(d_warn, nullptr)(fault() + " It ends here.");
}

std::string erasure_record::fault() const
{
    const std::string cause = std::generic_category().message(errno);
    return "Cannot write the record " + d_path + ": " + cause + ".";
}

} // namespace gr::streamcode::channels
