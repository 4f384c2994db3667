#include "bindings.h"

PYBIND11_MODULE(_native, m)
{
    using namespace gr::streamcode;
    py::module_::import("gnuradio.gr"); // which registers the base classes of the blocks
    bind_codec(m);
    bind_schedule(m);
    bind_channels(m);
    bind_theory(m);
    bind_link(m);
    bind_net(m);
    bind_blocks(m);
}
