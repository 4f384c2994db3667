#include "blocks.h"

#include "blocks/backlog.h"
#include <gnuradio/streamcode/pdu_decoder.h>
#include <gnuradio/streamcode/pdu_encoder.h>
#include <gnuradio/streamcode/pdu_erasure_channel.h>
#include <gnuradio/streamcode/pdu_to_stream.h>
#include <gnuradio/streamcode/stream_decoder.h>
#include <gnuradio/streamcode/stream_encoder.h>
#include <gnuradio/streamcode/stream_erasure_channel.h>

namespace gr::streamcode {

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
