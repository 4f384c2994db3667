#include "link/send/outlet.h"

namespace gr::streamcode::link {

//! A packed frame's first datagram waits for all of it. So its air time is kept to this
//! share of the deadline.
constexpr double longest_packed_frame = 0.25;

outlet::outlet(const sender_options& options, const sender_settings& settings)
    : pad(options.pad), pack(options.pack), air(options), d_settings(settings)
{
}

void outlet::expect(size_t bytes)
{
    if (d_open.empty())
        d_expected =
            std::min<double>(std::min(bytes, d_settings.mtu),
                             air.bytes_in(longest_packed_frame * d_settings.deadline_ms));
}

double outlet::ms_for(size_t bytes, size_t frames) const
{
    if (pack)
        return air.ms_for(bytes, double(bytes) / d_settings.mtu);
    return air.ms_for(pad ? frames * d_settings.mtu : bytes, frames);
}

size_t outlet::put(uint8_t* frame, size_t bytes, const call& c)
{
    const size_t mtu = d_settings.mtu, length = pad ? mtu : bytes;
    if (!pack) {
        std::fill(frame + bytes, frame + length, 0);
        hand_out(frame, length, c);
        return length;
    }
    if (!d_open.empty() && bytes > spare_bytes())
        close(c);
    const bool opens = d_open.empty();
    if (opens)
        d_capacity = pad || !air.has_radio() ? mtu : std::max(bytes, d_expected);
    d_open.insert(d_open.end(), frame, frame + bytes);
    return pad && !opens ? 0 : length;
}

void outlet::hand_out_open(const call& c)
{
    d_closed.swap(d_open);
    d_open.clear();
    if (pad)
        d_closed.resize(d_capacity);
    hand_out(d_closed.data(), d_closed.size(), c);
}

void outlet::hand_out(const uint8_t* frame, size_t bytes, const call& c)
{
    air.note_frame(bytes, c.now);
    c.out(frame, bytes);
    if (context)
        context.reset();
}

} // namespace gr::streamcode::link
