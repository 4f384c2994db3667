#include "blocks.h"

#include <gnuradio/streamcode/pdu_deframer.h>
#include <gnuradio/streamcode/pdu_framer.h>
#include <gnuradio/streamcode/soft_encoder.h>
#include <gnuradio/streamcode/stream_conceal.h>
#include <gnuradio/streamcode/stream_deframer.h>
#include <gnuradio/streamcode/stream_framer.h>

namespace gr::streamcode {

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

} // namespace gr::streamcode
