#include "blocks.h"

#include <gnuradio/streamcode/link_monitor.h>
#include <gnuradio/streamcode/link_receiver.h>
#include <gnuradio/streamcode/link_sender.h>
#include <gnuradio/streamcode/udp.h>

namespace gr::streamcode {
namespace {

template <class Block>
void bind_udp(py::module_& m, const char* name)
{
    bind_block<Block>(m, name)
        .def("port", [](const Block& block) { return block.port(); })
        .def("_stats", stats_of<Block>);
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

} // namespace gr::streamcode
