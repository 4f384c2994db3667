#include <gnuradio/streamcode/encoder.h>

#include "common/require.h"
#include "diagonal/diagonal_encoder.h"
#include "wire/frame.h"

#include <random>
#include <stdexcept>
#include <utility>

namespace gr::streamcode {

//! The largest of the last few values.
class recent_maximum
{
public:
    recent_maximum(size_t count, size_t initial)
        : d_values(count, initial), d_maximum(initial)
    {
    }

    size_t get() const { return d_maximum; }

    void add(size_t value)
    {
        const size_t leaving = std::exchange(d_values[d_oldest], value);
        d_oldest = d_oldest + 1 == d_values.size() ? 0 : d_oldest + 1;
        if (value >= d_maximum)
            d_maximum = value;
        else if (leaving == d_maximum)
            d_maximum = *std::max_element(d_values.begin(), d_values.end());
    }

private:
    std::vector<size_t> d_values;
    size_t d_oldest = 0, d_maximum;
};

class encoder::impl
{
public:
    impl(const code& c, const encoder_options& options)
        : max_payload(options.mtu ? c.max_payload(options.mtu, options.checksum)
                                  : max_payload_bytes),
          mtu(options.mtu),
          d_format(c),
          d_diagonals(c, gf::active_kernel()),
          d_parity_piece(c.n() - 1, min_piece_bytes),
          d_tau(c.tau()),
          d_quiet_slots(d_tau)
    {
        d_header.checksum = options.checksum;
        d_header.session =
            options.session ? *options.session : std::random_device{}() & max_session;
        d_header.code_id = c.id();
        d_header.slot = options.first_slot;
        require("session", d_header.session, 0, max_session);
    }

    size_t frame_size(size_t payload_bytes) const
    {
        return d_format.frame_bytes(
            payload_bytes, d_parity_piece.get(), d_header.checksum);
    }

    int fillers_due() const { return d_tau - d_quiet_slots; }

    size_t encode(bool filler, const uint8_t* payload, size_t bytes, uint8_t* frame)
    {
        const size_t size = frame_size(bytes);
        d_header.filler = filler;
        d_header.payload_bytes = bytes;
        d_header.fillers_before = d_quiet_slots;
        write_header(d_header, frame);
        const size_t prefix_bytes = filler ? 0 : size_field_bytes;
        const size_t piece = d_format.piece_bytes(bytes);
        d_diagonals.encode({ frame + block_offset, prefix_bytes, payload, bytes, piece },
                           d_parity_piece.get(),
                           frame + header_bytes);
        d_parity_piece.add(piece);
        if (d_header.checksum)
            write_checksum(frame, size);

        d_quiet_slots = filler ? std::min(d_quiet_slots + 1, d_tau) : 0;
        d_header.wrapped |= ++d_header.slot == 0;
        return size;
    }

    const size_t max_payload, mtu;

private:
    const frame_format d_format;
    diagonal_encoder d_diagonals;
    recent_maximum d_parity_piece;
    frame_header d_header{};
    const int d_tau;
    int d_quiet_slots; //!< since the last packet, up to tau
};

encoder::encoder(const code& c, const encoder_options& options)
    : d_impl(std::make_unique<impl>(c, options))
{
}

encoder::encoder(encoder&&) noexcept = default;
encoder& encoder::operator=(encoder&&) noexcept = default;
encoder::~encoder() = default;

size_t encoder::max_payload() const { return d_impl->max_payload; }

size_t encoder::next_frame_size(size_t payload_bytes) const
{
    return d_impl->frame_size(payload_bytes);
}

size_t encoder::encode(const uint8_t* payload, size_t bytes, uint8_t* frame)
{
    if (bytes > max_payload()) {
        const size_t mtu = d_impl->mtu;
        throw std::length_error("A payload of " + std::to_string(bytes) +
                                " bytes is too long: the limit is " +
                                std::to_string(max_payload()) +
                                (mtu ? " for mtu=" + std::to_string(mtu) : "") + ".");
    }
    return d_impl->encode(false, payload, bytes, frame);
}

int encoder::fillers_due() const { return d_impl->fillers_due(); }

size_t encoder::encode_filler(uint8_t* frame)
{
    return d_impl->encode(true, nullptr, 0, frame);
}

} // namespace gr::streamcode
