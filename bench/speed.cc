// Our codec beside ISA-L and beside itself, one packet a call.

#include "diagonal/headerless.h"
#include "isal_peer.h"
#include "measure.h"
#include "wire/frame.h"
#include <gnuradio/streamcode/encoder.h>

namespace gr::streamcode::bench {
namespace {

//! Packets and frames cycle through buffers of this many, as they would in a flowgraph.
constexpr size_t cycle = 16;

class contest
{
public:
    contest(const code& c, size_t bytes)
        : d_bytes(bytes),
          d_frame_bytes(c.coded_size(bytes)),
          d_framed_bytes(c.frame_size(bytes)),
          d_packets(cycle * bytes),
          d_out(cycle * d_framed_bytes)
    {
        std::memcpy(d_packets.data(), noise(cycle * bytes).data(), cycle * bytes);
    }

    template <class Encoder, class... Arguments>
    void
    enter_encoder(const std::string& name, const code& c, const Arguments&... arguments)
    {
        const auto e = std::make_shared<Encoder>(arguments...);
        headerless_encoder standard(c, d_bytes, gf::find_kernel("portable"));
        std::vector<uint8_t> expected(d_frame_bytes);
        for (size_t i = 0; i < 3 * cycle; i++) {
            standard.encode(packet(i), expected.data());
            e->encode(packet(i), frame(i));
            require(std::equal(expected.begin(), expected.end(), frame(i)),
                    name + " gives the same parity");
        }
        d_race.enter(name, [this, e](size_t i) { e->encode(packet(i), frame(i)); });
    }

    //! Erases the first \p burst slots of each cycle.
    template <class Decoder, class... Arguments>
    void enter_decoder(const std::string& name,
                       const code& c,
                       size_t burst,
                       const Arguments&... arguments)
    {
        headerless_encoder e(c, d_bytes);
        const auto d = std::make_shared<Decoder>(arguments...);
        const auto frames = std::make_shared<aligned_bytes>(cycle * d_frame_bytes);
        const auto step = [this, d, frames, burst](size_t i) {
            const uint8_t* in = frames->data() + i % cycle * d_frame_bytes;
            d->decode(i % cycle < burst ? nullptr : in,
                      d_out.data() + i % cycle * d_bytes);
        };
        for (size_t i = 0; i < 6 * cycle; i++) {
            // The packets repeat, so after the first cycles the frames do too.
            if (i < 3 * cycle)
                e.encode(packet(i), frames->data() + i % cycle * d_frame_bytes);
            step(i);
            require(i < cycle || std::equal(packet(i - c.tau()),
                                            packet(i - c.tau()) + d_bytes,
                                            d_out.data() + i % cycle * d_bytes),
                    name + " gives the packets back");
        }
        d_race.enter(name, step);
    }

    void enter_framed_encoder(const code& c)
    {
        const auto e = std::make_shared<encoder>(c);
        d_race.enter("framed encoder", [this, e](size_t i) {
            e->encode(packet(i), d_bytes, d_out.data() + i % cycle * d_framed_bytes);
        });
        d_race.enter("checksum", [this](size_t i) {
            write_checksum(d_out.data() + i % cycle * d_framed_bytes, d_framed_bytes);
        });
    }

    //! The least that an encoder can do: copy the packet in, and copy a frame out.
    void enter_floor()
    {
        const auto kept = std::make_shared<aligned_bytes>(d_frame_bytes);
        d_race.enter("floor", [this, kept](size_t i) {
            std::memcpy(kept->data(), packet(i), d_bytes);
            std::memcpy(frame(i), kept->data(), d_frame_bytes);
        });
    }

    json run() { return d_race.run(cycle * (1 + 200000 / d_bytes), 301); }

private:
    const uint8_t* packet(size_t i) const
    {
        return d_packets.data() + i % cycle * d_bytes;
    }
    uint8_t* frame(size_t i) const { return d_out.data() + i % cycle * d_frame_bytes; }

    const size_t d_bytes, d_frame_bytes, d_framed_bytes;
    aligned_bytes d_packets, d_out;
    race d_race;
};

} // namespace

json measure_speed(const std::string& isal,
                   const code& dense,
                   const code& sparse,
                   size_t bytes)
{
    // A burst of b in every n slots is as close as the promise allows.
    require(dense.n() == cycle && sparse.n() == cycle, "the codes have n = 16");
    contest c(dense, bytes);
    c.enter_floor();
    c.enter_framed_encoder(dense);
    for (const auto& [letter, each] :
         { std::pair{ std::string("A"), dense }, { "C", sparse } }) {
        c.enter_encoder<headerless_encoder>("encoder " + letter, each, each, bytes);
        c.enter_decoder<headerless_decoder>("no loss " + letter, each, 0, each, bytes);
        c.enter_decoder<headerless_decoder>(
            "bursts " + letter, each, each.b(), each, bytes);
    }
    std::vector<uint64_t> ones; // what is left of the sparse code when products are free
    for (int i = 0; i < sparse.k(); i++)
        for (int j = 0; j < sparse.b(); j++)
            ones.push_back(sparse.wire_matrix()[j * sparse.k() + i] != 0);
    const code copies(sparse.a(), sparse.b(), sparse.tau(), 256, 0x11D, ones);
    c.enter_encoder<headerless_encoder>("no products", copies, copies, bytes);

    for (const gf::kernel& kernel : gf::supported_kernels()) {
        const std::string name = kernel.name, variant = isal_library::variant_for(name);
        c.enter_encoder<headerless_encoder>(
            "kernel " + name, dense, dense, bytes, kernel);
        if (variant.empty())
            continue;
        c.enter_decoder<headerless_decoder>(
            "kernel bursts " + name, dense, dense.b(), dense, bytes, kernel);
        c.enter_encoder<isal_encoder>(
            "isal A " + name, dense, isal, variant, dense, bytes);
        c.enter_encoder<isal_encoder>(
            "isal C " + name, sparse, isal, variant, sparse, bytes);
        c.enter_encoder<isal_encoder>(
            "isal split " + name, sparse, isal, variant, sparse, bytes, 2);
        c.enter_decoder<isal_decoder>(
            "isal bursts " + name, dense, dense.b(), isal, variant, dense, bytes);
    }
    return c.run();
}

} // namespace gr::streamcode::bench
