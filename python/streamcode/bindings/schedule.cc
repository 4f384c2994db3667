#include "bindings.h"

#include "gf/gf256.h"

#include <gnuradio/streamcode/code.h>
#include <gnuradio/streamcode/link/schedule.h>

namespace gr::streamcode {

void bind_schedule(py::module_& m)
{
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
