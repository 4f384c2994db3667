#pragma once

#include "bindings.h"

#include "link/stat_names.h"

namespace gr::streamcode {

//! Into the submodule `link`, after the options that they take.
void bind_link_blocks(py::module_& m);

} // namespace gr::streamcode

namespace gr::streamcode::link {

//! The keywords of the Python record that has the same name.
template <class Stats>
py::dict to_dict(const Stats& stats)
{
    py::dict figures;
    for_each_figure(stats, [&](const char* name, auto value) { figures[name] = value; });
    return figures;
}

} // namespace gr::streamcode::link
