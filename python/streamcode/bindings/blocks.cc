#include "bindings.h"

#include "blocks/backlog.h"
#include "blocks/counters.h"

#include <gnuradio/streamcode/link_monitor.h>
#include <gnuradio/streamcode/link_receiver.h>
#include <gnuradio/streamcode/link_sender.h>
#include <gnuradio/streamcode/modem.h>
#include <gnuradio/streamcode/pdu_decoder.h>
#include <gnuradio/streamcode/pdu_deframer.h>
#include <gnuradio/streamcode/pdu_encoder.h>
#include <gnuradio/streamcode/pdu_erasure_channel.h>
#include <gnuradio/streamcode/pdu_framer.h>
#include <gnuradio/streamcode/pdu_to_stream.h>
#include <gnuradio/streamcode/soft_encoder.h>
#include <gnuradio/streamcode/stream_conceal.h>
#include <gnuradio/streamcode/stream_decoder.h>
#include <gnuradio/streamcode/stream_deframer.h>
#include <gnuradio/streamcode/stream_encoder.h>
#include <gnuradio/streamcode/stream_erasure_channel.h>
#include <gnuradio/streamcode/stream_framer.h>
#include <gnuradio/streamcode/udp.h>

namespace gr::streamcode {
namespace {

template <class Block, class... Bases, class Make = decltype(&Block::make)>
auto bind_block(py::module_& m, const char* name, Make make = &Block::make)
{
    using bound =
        py::class_<Block, Bases..., gr::block, gr::basic_block, std::shared_ptr<Block>>;
    return bound(m, name).def(py::init(make));
}

template <class Block>
void bind_udp(py::module_& m, const char* name)
{
    bind_block<Block>(m, name)
        .def("port", [](const Block& block) { return block.port(); })
        .def("_stats", stats_of<Block>);
}

void bind_framing_blocks(py::module_& parent)
{
    py::module_ m = parent.def_submodule("framing");
    bind_block<stream_framer>(m, "stream_framer")
        .def("air_bytes", &stream_framer::air_bytes);
    bind_block<stream_deframer>(m, "stream_deframer")
        .def("_stats", stats_of<stream_deframer>);
    bind_block<soft_encoder>(m, "soft_encoder")
        .def("air_bytes", &soft_encoder::air_bytes)
        .def("_set_keyed", &soft_encoder::set_keyed);
    bind_block<soft_decoder>(m, "soft_decoder").def("_stats", stats_of<soft_decoder>);
    bind_block<stream_conceal>(m, "stream_conceal");
    py::enum_<pdu_framer::pacing>(m, "Pacing")
        .value("machine", pdu_framer::pacing::machine)
        .value("radio", pdu_framer::pacing::radio);
    bind_block<pdu_framer>(m, "pdu_framer")
        .def("data_bit_rate", &pdu_framer::data_bit_rate)
        .def("frame_cost", &pdu_framer::frame_cost)
        .def("bit_rate", &pdu_framer::bit_rate)
        .def("set_bit_rate", &pdu_framer::set_bit_rate, py::arg("bit_rate"))
        .def("_stats", stats_of<pdu_framer>);
    bind_block<pdu_deframer>(m, "pdu_deframer").def("_stats", stats_of<pdu_deframer>);
}

void bind_modem_blocks(py::module_& parent)
{
    py::module_ m = parent.def_submodule("modem");
    using outages = std::optional<channels::fading>;
    py::class_<radio_settings>(m, "RadioSettings")
        .def(py::init<double,
                      double,
                      double,
                      double,
                      double,
                      double,
                      outages,
                      uint64_t>());
    bind_block<dbpsk_mod>(m, "dbpsk_mod");
    bind_block<dbpsk_demod>(m, "dbpsk_demod").def("_stats", stats_of<dbpsk_demod>);
    bind_block<radio_channel>(m, "radio_channel")
        .def("_configure", &radio_channel::configure);
}

} // namespace

void bind_link_blocks(py::module_& m)
{
    bind_block<link_sender>(m, "link_sender")
        .def("session", &link_sender::session)
        .def("_set_settings",
             [](link_sender& b, const link::sender_options& to) { b.set_settings(to); })
        .def("_stats", stats_of<link_sender>);
    bind_block<link_receiver>(m, "link_receiver").def("_stats", stats_of<link_receiver>);
    bind_block<link_monitor>(m, "link_monitor");
    bind_udp<udp_source>(m, "udp_source");
    bind_udp<udp_sink>(m, "udp_sink");
}

void bind_blocks(py::module_& m)
{
    // Python's own wrapper of a block is one owner, and a flowgraph is another.
    m.def("is_in_flowgraph",
          [](gr::basic_block& block) { return block.weak_from_this().use_count() > 1; });
    m.def("feeds_a_backlog", feeds_a_backlog);
    m.def("feeds_an_ended_block", feeds_an_ended_block);

    bind_block<pdu_encoder>(m, "pdu_encoder")
        .def("_stats", stats_of<pdu_encoder>)
        .def("mtu", &pdu_encoder::mtu)
        .def("max_payload", &pdu_encoder::max_payload)
        .def("_set_code", &pdu_encoder::set_code)
        .def("_set_mtu", &pdu_encoder::set_mtu)
        .def("idle_ms", &pdu_encoder::idle_ms)
        .def("set_idle_ms", &pdu_encoder::set_idle_ms, py::arg("idle_ms"));
    bind_block<pdu_decoder>(m, "pdu_decoder")
        .def("_stats", stats_of<pdu_decoder>)
        .def("_set_code", &pdu_decoder::set_code)
        .def("timeout_ms", &pdu_decoder::timeout_ms)
        .def("set_timeout_ms", &pdu_decoder::set_timeout_ms, py::arg("timeout_ms"));
    bind_block<pdu_erasure_channel>(
        m, "pdu_erasure_channel", &pdu_erasure_channel::on_path)
        .def("_stats", stats_of<pdu_erasure_channel>)
        .def("_set_path", &pdu_erasure_channel::set_path);
    bind_block<pdu_to_stream>(m, "pdu_to_stream").def("dropped", &pdu_to_stream::dropped);
    bind_block<stream_encoder>(m, "stream_encoder")
        .def("_set_keyed", &stream_encoder::set_keyed);
    bind_block<stream_decoder>(m, "stream_decoder")
        .def("_stats", stats_of<stream_decoder>);
    bind_block<stream_erasure_channel, gr::sync_block>(m, "stream_erasure_channel")
        .def("_stats", stats_of<stream_erasure_channel>)
        .def("_set_model", &stream_erasure_channel::set_model);
    bind_framing_blocks(m);
    bind_modem_blocks(m);
}

} // namespace gr::streamcode
