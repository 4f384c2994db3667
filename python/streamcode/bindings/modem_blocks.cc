#include "blocks.h"

#include <gnuradio/streamcode/modem.h>

namespace gr::streamcode {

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

} // namespace gr::streamcode
