#include <gnuradio/streamcode/code.h>

#include "codec/lanes.h"
#include "diagonal/headerless.h"
#include "wire/code_id.h"
#include "wire/frame.h"

#include <stdexcept>

namespace gr::streamcode {

using std::to_string;

namespace {

void check_promise(int a, int b, int tau)
{
    if (!(1 <= a && a <= b && b <= tau && tau <= max_tau))
        throw std::invalid_argument(
            "A code needs 1 <= a <= b <= tau <= " + to_string(max_tau) + ", but a=" +
            to_string(a) + ", b=" + to_string(b) + " and tau=" + to_string(tau) + ".");
}

code::shape on_the_rate_bound(int a, int b, int tau)
{
    check_promise(a, b, tau);
    return { a, b, tau, tau - a + 1, tau - a + 1 + b };
}

void check_shape(const code::shape& s)
{
    check_promise(s.a, s.burst, s.tau);
    if (s.k < 1 || s.k > s.tau || s.n < s.k + s.burst || s.n > s.k + max_tau)
        throw std::invalid_argument(
            "A code needs 1 <= k <= tau and b <= n - k <= " + to_string(max_tau) +
            ", but k=" + to_string(s.k) + ", n=" + to_string(s.n) +
            ", b=" + to_string(s.burst) + " and tau=" + to_string(s.tau) + ".");
}

} // namespace

code::code(int a,
           int b,
           int tau,
           uint64_t field_order,
           uint64_t polynomial,
           const std::vector<uint64_t>& parity,
           const std::string& construction)
    : code(on_the_rate_bound(a, b, tau), field_order, polynomial, parity, construction)
{
}

code::code(const shape& s,
           uint64_t field_order,
           uint64_t polynomial,
           const std::vector<uint64_t>& parity,
           const std::string& construction)
    : d_shape(s)
{
    check_shape(s);
    if (parity.size() != size_t(k() * b()))
        throw std::invalid_argument("The parity matrix must be " + to_string(k()) +
                                    " x " + to_string(b()) + ", but has " +
                                    to_string(parity.size()) + " entries.");
    const lane_embedding embedding(field_order, polynomial);
    for (uint64_t entry : parity)
        if (entry >= field_order)
            throw std::invalid_argument("The matrix holds " + to_string(entry) +
                                        ", which is outside a field of " +
                                        to_string(field_order) + " elements.");

    d_lanes = embedding.lanes();
    for (int row = 0; row < b() * d_lanes; row++)
        for (int column = 0; column < k() * d_lanes; column++)
            d_wire_matrix.push_back(
                embedding.coefficient(parity[column / d_lanes * b() + row / d_lanes],
                                      row % d_lanes,
                                      column % d_lanes));
    if (!construction.empty())
        add_alias(construction);
    d_ids.push_back(hashed_id(*this));
}

void code::add_alias(const std::string& construction)
{
    d_ids.push_back(named_id(*this, construction));
}

std::string code::name() const { return code_name(id()); }

size_t code::coded_size(size_t packet_bytes) const
{
    check_packet_bytes(packet_bytes);
    return headerless_layout(*this, packet_bytes).frame_bytes;
}

size_t code::frame_size(size_t payload_bytes, bool checksum) const
{
    if (payload_bytes > max_payload_bytes)
        throw std::invalid_argument("A payload has at most " +
                                    to_string(max_payload_bytes) + " bytes, not " +
                                    to_string(payload_bytes) + ".");
    const frame_format format(*this);
    return format.frame_bytes(payload_bytes, format.piece_bytes(payload_bytes), checksum);
}

size_t code::max_payload(size_t mtu, bool checksum) const
{
    if (const size_t least = frame_size(0, checksum); mtu < least)
        throw std::invalid_argument("An MTU of " + to_string(mtu) +
                                    " is too small: frames of " + name() +
                                    " take at least " + to_string(least) + " bytes.");
    size_t fits = 0, too_large = max_payload_bytes + 1;
    while (too_large - fits > 1) {
        const size_t middle = (fits + too_large) / 2;
        (frame_size(middle, checksum) <= mtu ? fits : too_large) = middle;
    }
    return fits;
}

} // namespace gr::streamcode
