#include "bindings.h"

#include "channels/path_process.h"

#include <pybind11/numpy.h>

namespace gr::streamcode {

void bind_channels(py::module_& m)
{
    using namespace channels;
    py::class_<bernoulli>(m, "Bernoulli").def(py::init<double>());
    py::class_<fritchman>(m, "Fritchman")
        .def(py::init<double, double, double, int64_t>());
    py::class_<periodic>(m, "Periodic").def(py::init<int64_t, int64_t>());
    py::class_<sliding_window>(m, "SlidingWindow")
        .def(py::init<int64_t, int64_t, int64_t>());
    py::class_<trace>(m, "Trace").def(py::init([](std::string_view erased, bool repeat) {
        return trace{ { erased.begin(), erased.end() }, repeat };
    }));
    py::class_<fading>(m, "Fading").def(py::init<double, double, double, double>());
    py::class_<markov>(m, "Markov")
        .def(py::init<std::vector<std::vector<double>>, std::vector<double>>())
        .def("stationary_distribution", stationary_distribution);
    m.def("check_model", check);

    py::class_<erasure_process>(m, "ErasureProcess")
        .def(py::init<const erasure_model&, uint64_t>())
        .def("erases_at",
             [](erasure_process& process, double now_ms) {
                 if (!std::isfinite(now_ms))
                     throw std::invalid_argument("The time of a frame must be finite.");
                 return process.next_at(now_ms);
             })
        .def("draw", [](erasure_process& process, py::ssize_t slots) {
            py::array_t<bool> erased(slots);
            bool* first = erased.mutable_data();
            {
                const py::gil_scoped_release unlocked;
                process.fill(first, slots);
            }
            return erased;
        });

    py::class_<path>(m, "Path").def(py::init([](const erasure_model& model,
                                                double delay_ms,
                                                double jitter_ms,
                                                std::optional<double> bit_rate,
                                                double frame_cost,
                                                std::optional<double> queue_ms) {
        const path p{ model, delay_ms, jitter_ms, bit_rate, frame_cost, queue_ms };
        check_path(p);
        return p;
    }));
    py::class_<path_process>(m, "PathProcess")
        .def(py::init<const path&, uint64_t>())
        .def("arrival_ms", [](path_process& process, size_t bytes, double now_ms) {
            const auto [what, arrival_ms] = process.send(bytes, now_ms);
            return what == path_process::fate::passed ? arrival_ms : HUGE_VAL;
        });
}

} // namespace gr::streamcode
