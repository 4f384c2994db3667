#include "bindings.h"

#include "blocks/counters.h"
#include "net/receiving_gateway.h"
#include "net/sending_gateway.h"

namespace gr::streamcode {
// clang-format off
STREAMCODE_FIELDS(net::gateway_stats, bytes_in, bytes_out, kernel_drops, unsent, erased,
    overflowed);
// clang-format on
} // namespace gr::streamcode

namespace gr::streamcode::net {
namespace {

template <class Gateway>
py::dict figures_of(const Gateway& g)
{
    return to_dict(g.traffic(), stats_of(g));
}

} // namespace

void bind_net(py::module_& parent)
{
    py::module_ m = parent.def_submodule("net");
    const py::call_guard<py::gil_scoped_release> unlocked;

    py::class_<address>(m, "Address")
        .def(py::init(&address::parse))
        .def("text", &address::text)
        .def("is_v6", &address::is_v6);
    py::class_<gateway_options>(m, "GatewayOptions")
        .def(py::init<address,
                      std::vector<address>,
                      int,
                      std::optional<channels::path>,
                      uint64_t>());
    py::class_<gateway>(m, "Gateway")
        .def("run", &gateway::run, unlocked)
        .def("finish", &gateway::finish, unlocked)
        .def("local", &gateway::local)
        .def("notices", [](gateway& g) {
            py::list lines; // as bytes, since one may quote a path
            for (const std::string& line : g.new_notices())
                lines.append(py::bytes(line));
            return lines;
        });
    py::class_<sending_gateway, gateway>(m, "SendingGateway")
        .def(py::init<const gateway_options&, const link::sender_options&>())
        .def("stats", &figures_of<sending_gateway>);
    py::class_<receiving_gateway, gateway>(m, "ReceivingGateway")
        .def(py::init<const gateway_options&,
                      const link::receiver_options&,
                      const std::optional<std::string>&>())
        .def("stats", &figures_of<receiving_gateway>);
}

} // namespace gr::streamcode::net
