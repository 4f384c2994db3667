#pragma once

#include "gf/aligned_bytes.h"
#include "isal_library.h"
#include "link_rig.h"

#include <array>

namespace gr::streamcode::bench {

/*!
 * Block Reed-Solomon (40, 50) on ISA-L, sender and receiver, for datagrams of one size.
 *
 * It copies and checks as the link does: each end keeps a copy of each datagram, and each
 * frame is written whole and has a CRC-32. It inverts only the part of the matrix that
 * was lost, and has no sessions, no clock and no lengths to keep.
 */
class block_peer
{
public:
    explicit block_peer(const isal_library& isal);

    //! Sends a datagram, and the parity if it ends its block.
    void step();

    //! The share of the datagrams that came.
    double finish() const;

private:
    static constexpr size_t k = 40, n = 50, header = 12;
    static constexpr size_t stride = (usual_datagram_bytes + 63) / 64 * 64;

    void transmit(size_t place, const uint8_t* payload);
    void receive(const uint8_t* frame);
    void decode();

    const isal_library d_isal;
    size_t d_bytes =
        usual_datagram_bytes; //!< a constant would get a slower, inlined copy
    datagram_source d_source;
    drawn_loss d_loss;
    uint64_t d_sent = 0, d_delivered = 0, d_wrong = 0;

    std::array<uint8_t, n * k> d_generator;
    aligned_bytes d_tables{ 32 * k * (n - k) }, d_decoding_tables{ 32 * k * (n - k) };
    aligned_bytes d_sender_memory{ n * stride }, d_receiver_memory{ n * stride },
        d_frame{ 2 * stride };
    std::array<uint8_t*, n> d_kept, d_received;
    std::array<bool, n> d_has{};
    size_t d_count = 0; //!< of the block's frames that came
};

} // namespace gr::streamcode::bench
