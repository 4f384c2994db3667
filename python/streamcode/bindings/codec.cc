#include "bindings.h"

#include "blocks/counters.h"
#include "gf/gf256.h"
#include <gnuradio/streamcode/encoder.h>
#include <gnuradio/streamcode/kernel.h>
#include <gnuradio/streamcode/link/schedule.h>

namespace gr::streamcode {
namespace {

//! New bytes of that size, which \p write fills in.
template <class Writer>
py::bytes make_bytes(size_t size, Writer write)
{
    const py::bytes made(nullptr, size);
    write(reinterpret_cast<uint8_t*>(PyBytes_AS_STRING(made.ptr())));
    return made;
}

//! Collects (slot, payload, recovered, delay). It runs no Python code inside the decoder.
struct collector : decoder::listener {
    std::vector<std::tuple<uint32_t, py::bytes, bool, int>> packets;
    std::vector<std::string> warnings;

    void on_packet(const packet& p) override
    {
        const py::bytes payload(reinterpret_cast<const char*>(p.payload), p.bytes);
        packets.emplace_back(p.slot, payload, p.recovered, p.delay);
    }

    void on_warning(const std::string& text) override { warnings.push_back(text); }

    //! Logs the warnings, now that the decoder has returned.
    auto finish()
    {
        for (const std::string& text : warnings)
            py::module_::import("logging")
                .attr("getLogger")("gnuradio.streamcode")
                .attr("warning")(text);
        return std::move(packets);
    }
};

void bind_encoder(py::module_& m)
{
    py::class_<encoder>(m, "Encoder")
        .def(py::init([](const code& c,
                         bool checksum,
                         size_t mtu,
                         std::optional<uint32_t> session,
                         uint32_t first_slot) {
            return encoder(c, { checksum, mtu, session, first_slot });
        }))
        .def("max_payload", &encoder::max_payload)
        .def("fillers_due", &encoder::fillers_due)
        .def("encode",
             [](encoder& e, std::string_view payload) {
                 return make_bytes(e.next_frame_size(payload.size()),
                                   [&](uint8_t* frame) {
                                       e.encode(data_of(payload), payload.size(), frame);
                                   });
             })
        .def("encode_filler", [](encoder& e) {
            return make_bytes(e.next_frame_size(0),
                              [&](uint8_t* frame) { e.encode_filler(frame); });
        });
}

void bind_decoder(py::module_& m)
{
    py::class_<decoder>(m, "Decoder")
        .def(py::init<const code&, bool>())
        .def("stats", stats_of<decoder>)
        .def("decode",
             [](decoder& d, std::string_view frame) {
                 collector out;
                 d.decode(data_of(frame), frame.size(), out);
                 return out.finish();
             })
        .def("flush", [](decoder& d) {
            collector out;
            d.flush(out);
            return out.finish();
        });
}

} // namespace

void bind_codec(py::module_& m)
{
    m.def("kernel_name", kernel_name);
    py::class_<code>(m, "Code")
        .def(py::init([](std::array<int, 5> shape,
                         uint64_t field_order,
                         uint64_t polynomial,
                         const std::vector<uint64_t>& parity,
                         const std::string& name) {
            const auto [a, burst, tau, k, n] = shape;
            return code({ a, burst, tau, k, n }, field_order, polynomial, parity, name);
        }))
        .def_static("load", &code::load)
        .def("id", &code::id)
        .def("add_alias", &code::add_alias)
        .def("coded_size", &code::coded_size)
        .def("frame_size", &code::frame_size)
        .def("max_payload", &code::max_payload);
    bind_encoder(m);
    bind_decoder(m);

    using link::schedule;
    py::class_<schedule, std::shared_ptr<schedule>>(m, "Schedule")
        .def(py::init([](std::vector<bool> is_data, std::string_view entries, int tau) {
            return schedule(std::move(is_data), { entries.begin(), entries.end() }, tau);
        }))
        .def_static("load", &schedule::load)
        .def("period", &schedule::period)
        .def("reach", &schedule::reach)
        .def("tau", &schedule::tau);

    m.def("wire_inverse", gf::inverse);
    m.def("wire_matrix", [](const code& c) { return c.wire_matrix(); });
}

} // namespace gr::streamcode
