#include "bindings.h"

#include "channels/random.h"
#include "theory/delay_finder.h"
#include "theory/distance.h"
#include "theory/pattern_search.h"
#include "theory/promise_search.h"

#include <pybind11/numpy.h>

namespace gr::streamcode::theory {
namespace {

template <class T>
using array_of = py::array_t<T, py::array::c_style | py::array::forcecast>;

template <class Work>
auto without_gil(Work work)
{
    const py::gil_scoped_release unlocked;
    return work();
}

void bind_field(py::module_& m)
{
    py::class_<finite_field, std::shared_ptr<finite_field>>(m, "Field")
        .def(py::init<uint64_t, std::vector<uint64_t>, element>())
        .def("row_reduce",
             [](const finite_field& field, const array_of<element>& matrix) {
                 const int rows = matrix.shape(0), columns = matrix.shape(1);
                 array_of<element> reduced({ rows, columns }, matrix.data());
                 element* entries = reduced.mutable_data();
                 const int rank = without_gil(
                     [&] { return row_reduce(field, entries, rows, columns); });
                 return std::make_pair(reduced, rank);
             });

    py::class_<random_source>(m, "Random")
        .def(py::init<uint64_t>())
        .def("below", [](random_source& random, uint64_t bound, py::ssize_t count) {
            array_of<int64_t> drawn(count);
            std::generate_n(
                drawn.mutable_data(), count, [&] { return random.next() % bound; });
            return drawn;
        });
}

//! The packets that were settled since the last call, and their delays.
template <class Solver>
auto take_outcomes(Solver& solver)
{
    auto taken =
        std::pair(array_of<int64_t>(solver.settled.size(), solver.settled.data()),
                  array_of<int16_t>(solver.delays.size(), solver.delays.data()));
    solver.settled.clear();
    solver.delays.clear();
    return taken;
}

void raise_if_interrupted()
{
    const py::gil_scoped_acquire locked;
    if (PyErr_CheckSignals() != 0)
        throw py::error_already_set();
}

void bind_schedule_theory(py::module_& parent)
{
    py::module_ m = parent.def_submodule("schedule_theory");
    py::class_<sum_table>(m, "SumTable")
        .def(py::init([](std::vector<bool> is_data, std::string_view entries, int tau) {
            return sum_table(std::move(is_data), { entries.begin(), entries.end() }, tau);
        }));

    py::class_<schedule_solver>(m, "ScheduleSolver")
        .def(py::init<sum_table>())
        .def("advance",
             [](schedule_solver& solver, const array_of<int64_t>& erased, int64_t end) {
                 const int64_t* slots = erased.data();
                 const size_t count = erased.size();
                 without_gil([&] {
                     for (size_t i = 0; i < count; i++)
                         solver.erase(slots[i]);
                     solver.receive_until(end);
                 });
                 return take_outcomes(solver);
             });

    py::class_<slot_solver>(m, "SlotSolver")
        .def(py::init<const sum_table&, int>())
        .def("advance",
             [](slot_solver& solver, const array_of<int64_t>& erased, int64_t end) {
                 const int64_t* slots = erased.data();
                 const size_t count = erased.size();
                 without_gil([&] { solver.advance(slots, count, end); });
                 return take_outcomes(solver);
             });

    const py::call_guard<py::gil_scoped_release> unlocked;
    py::class_<promise_search>(m, "PromiseSearch")
        .def(py::init([](const sum_table& s, int frames_per_slot) {
            return new promise_search(s, frames_per_slot, raise_if_interrupted);
        }))
        .def("delay", &promise_search::delay, unlocked)
        .def("defeats", &promise_search::defeats, unlocked)
        .def("search", &promise_search::search, unlocked)
        .def("sample", &promise_search::sample, unlocked)
        .def("work", &promise_search::work);
}

} // namespace

void bind_theory(py::module_& m)
{
    bind_field(m);
    bind_schedule_theory(m);

    const py::call_guard<py::gil_scoped_release> unlocked;
    py::class_<block_code>(m, "BlockCode")
        .def(py::init([](std::shared_ptr<finite_field> field,
                         const array_of<element>& parity,
                         int tau) {
            const int k = parity.shape(0), b = parity.shape(1);
            return block_code{
                field, k, b, tau, { parity.data(), parity.data() + k * b }
            };
        }))
        .def("horizon", &block_code::horizon)
        .def("defeating_prefix", defeating_prefix, unlocked)
        .def("search_patterns", search_patterns, unlocked)
        .def("sample_patterns", sample_patterns, unlocked)
        .def("is_cauchy", is_cauchy, unlocked)
        .def("lightest_sum", lightest_sum, unlocked)
        .def("tabulate_losses", [](const block_code& c, int symbol) {
            array_of<bool> lost(py::ssize_t{ 2 } << c.horizon(symbol));
            bool* first = lost.mutable_data();
            without_gil([&] { tabulate_losses(c, symbol, first); });
            return lost;
        });

    py::class_<delay_finder>(m, "DelayFinder")
        .def(py::init<block_code>())
        .def("find",
             [](delay_finder& finder,
                const array_of<int64_t>& erased,
                size_t first,
                size_t end) {
                 array_of<int16_t> delays(end - first);
                 const int64_t* slots = erased.data();
                 int16_t* out = delays.mutable_data();
                 const size_t count = erased.size();
                 without_gil([&] { finder.find(slots, count, first, end, out); });
                 return delays;
             });
}

} // namespace gr::streamcode::theory
