#include "block_peer.h"

#include "gf/gf256.h"
#include "wire/big_endian.h"
#include "wire/crc32.h"

namespace gr::streamcode::bench {

block_peer::block_peer(const isal_library& isal) : d_isal(isal)
{
    d_isal.cauchy_matrix(d_generator.data(), n, k);
    d_isal.init_tables(k, n - k, &d_generator[k * k], d_tables.data());
    for (size_t i = 0; i < n; i++) {
        d_kept[i] = d_sender_memory.data() + i * stride;
        d_received[i] = d_receiver_memory.data() + i * stride;
    }
}

void block_peer::step()
{
    const size_t place = d_sent % k;
    std::memcpy(d_kept[place], d_source[d_sent], d_bytes);
    transmit(place, d_source[d_sent]);
    if (place == k - 1) {
        d_isal.encode(stride, k, n - k, d_tables.data(), &d_kept[0], &d_kept[k]);
        for (size_t parity = k; parity < n; parity++)
            transmit(parity, d_kept[parity]);
        d_has = {};
        d_count = 0;
    }
    d_sent++;
}

double block_peer::finish() const
{
    require(d_wrong == 0, "the block code gives the datagrams back");
    return double(d_delivered) / d_sent;
}

void block_peer::transmit(size_t place, const uint8_t* payload)
{
    uint8_t* const frame = d_frame.data();
    frame[0] = place;
    std::memcpy(frame + header, payload, d_bytes);
    put<4>(frame + header + d_bytes, crc32(frame, header + d_bytes));
    if (!d_loss.next())
        receive(frame);
}

void block_peer::receive(const uint8_t* frame)
{
    if (get<4>(frame + header + d_bytes) != crc32(frame, header + d_bytes) ||
        d_count == k)
        return;
    const size_t place = frame[0];
    std::memcpy(d_received[place], frame + header, d_bytes);
    d_has[place] = true;
    d_delivered += place < k;
    if (++d_count == k && place >= k)
        decode();
}

void block_peer::decode()
{
    std::array<size_t, n - k> lost, parity;
    std::array<size_t, k> present;
    size_t losses = 0, found = 0;
    for (size_t i = 0; i < n; i++) {
        if (d_has[i])
            present[found++] = i;
        else if (i < k)
            lost[losses++] = i;
    }
    std::copy_n(present.end() - losses, losses, parity.begin());

    std::array<uint8_t, (n - k) * (n - k)> square, inverse;
    for (size_t r = 0; r < losses; r++)
        for (size_t c = 0; c < losses; c++)
            square[r * losses + c] = d_generator[parity[r] * k + lost[c]];
    d_isal.invert(square.data(), inverse.data(), losses);

    std::array<uint8_t, (n - k) * k> matrix{};
    std::array<uint8_t*, k> in;
    std::array<uint8_t*, n - k> out;
    for (size_t r = 0; r < losses; r++) {
        for (size_t p = 0; p < losses; p++) {
            const auto& times = gf::multiples(inverse[r * losses + p]);
            for (size_t c = 0; c < k - losses; c++)
                matrix[r * k + c] ^= times[d_generator[parity[p] * k + present[c]]];
            matrix[r * k + k - losses + p] = times[1];
        }
        out[r] = d_received[lost[r]];
    }
    for (size_t c = 0; c < k; c++)
        in[c] = d_received[present[c]];
    d_isal.init_tables(k, losses, matrix.data(), d_decoding_tables.data());
    d_isal.encode(stride, k, losses, d_decoding_tables.data(), in.data(), out.data());

    for (size_t r = 0; r < losses; r++)
        d_wrong += std::memcmp(out[r], d_source[d_sent / k * k + lost[r]], d_bytes) != 0;
    d_delivered += losses;
}

} // namespace gr::streamcode::bench
