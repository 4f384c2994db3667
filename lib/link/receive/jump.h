#pragma once

#include "link/receive/arrival.h"

#include <algorithm>
#include <variant>

namespace gr::streamcode::link {

/*!
 * A frame that lies far ahead of its session, set aside until a second frame confirms it.
 *
 * It is either the first after a long fade, or a stray one. To believe a stray one would
 * give up all that the sender has yet to send.
 */
class jump
{
public:
    //! How far a frame may be ahead of its session, and be taken at once.
    static constexpr uint64_t free_datagrams = 32, free_symbols = 256;

    //! Copies the frame. It waits for a second one until \p expires.
    jump(const data_frame& f, const arrival& a, double expires)
        : seen(a.now), expires(expires), context(a.context), frame(f)
    {
        keep(std::get<data_frame>(frame).payload);
    }

    jump(const repair_body& f, const arrival& a, double expires)
        : seen(a.now), expires(expires), context(a.context), frame(f)
    {
        keep(std::get<repair_body>(frame).sums);
    }

    const position& where() const
    {
        return std::visit([](const position& p) -> const position& { return p; }, frame);
    }

    bool is_reached_by(milestone m) const
    {
        return m.symbol >= where().symbol && m.number >= where().number;
    }

    bool reaches(milestone m) const
    {
        return where().symbol >= m.symbol && where().number >= m.number;
    }

    //! A copy of the frame, as from a second path, confirms nothing.
    bool is_copy(const data_frame& f) const { return is_copy(f, f.payload, 0); }
    bool is_copy(const repair_body& f) const
    {
        return !f.is_probe() && is_copy(f, f.sums, 1);
    }

    const double seen;
    double expires;
    bool is_believed = false; //!< it has expired, and what lies before it was given up
    const std::shared_ptr<void> context;
    std::variant<data_frame, repair_body> frame;

private:
    void keep(byte_span& bytes)
    {
        d_bytes.assign(bytes.data, bytes.data + bytes.size);
        bytes.data = d_bytes.data();
    }

    bool is_copy(const position& p, byte_span bytes, size_t kind) const
    {
        return kind == frame.index() && p.symbol == where().symbol &&
               std::equal(
                   d_bytes.begin(), d_bytes.end(), bytes.data, bytes.data + bytes.size);
    }

    std::vector<uint8_t> d_bytes;
};

} // namespace gr::streamcode::link
