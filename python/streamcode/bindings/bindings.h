#pragma once

// The private module _native. The Python package wraps it and holds the documentation.
// Several files are compiled as one, so none says `using namespace` outside a function.

#include "common/fields.h"

#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

namespace gr::streamcode {

namespace py = pybind11;

inline const uint8_t* data_of(std::string_view bytes)
{
    return reinterpret_cast<const uint8_t*>(bytes.data());
}

//! The keywords of the Python dataclass. blocks/counters.h lists the structs.
template <class Stats>
py::dict to_dict(const Stats& stats, py::dict dict = {})
{
    for_each_field(
        stats, [&](const std::string& name, auto value) { dict[name.c_str()] = value; });
    return dict;
}

template <class Owner>
py::dict stats_of(const Owner& owner)
{
    return to_dict(owner.stats());
}

void bind_codec(py::module_& m);
void bind_channels(py::module_& m);
void bind_blocks(py::module_& m);
void bind_link_blocks(py::module_& m); //!< after the options that they take

namespace theory {
void bind_theory(py::module_& m);
}

namespace link {
void bind_link(py::module_& m);
}

namespace net {
void bind_net(py::module_& m);
}

} // namespace gr::streamcode
