#include "bindings.h"

namespace {

//! An error may quote a file's name that is not UTF-8, where pybind11 would give no text.
void raise_value_error(std::exception_ptr thrown)
try {
    std::rethrow_exception(thrown);
} catch (const std::invalid_argument& error) {
    const auto text = pybind11::reinterpret_steal<pybind11::object>(
        PyUnicode_DecodeFSDefault(error.what()));
    PyErr_SetObject(PyExc_ValueError, text.ptr());
}

} // namespace

PYBIND11_MODULE(_native, m)
{
    using namespace gr::streamcode;
    py::module_::import("gnuradio.gr"); // which registers the base classes of the blocks
    py::register_local_exception_translator(raise_value_error);
    bind_codec(m);
    bind_channels(m);
    theory::bind_theory(m);
    link::bind_link(m);
    net::bind_net(m);
    bind_blocks(m);
}
