#pragma once

#include "bindings.h"

#include "blocks/counters.h"

namespace gr::streamcode {

template <class Block, class... Bases, class Make = decltype(&Block::make)>
auto bind_block(py::module_& m, const char* name, Make make = &Block::make)
{
    using bound =
        py::class_<Block, Bases..., gr::block, gr::basic_block, std::shared_ptr<Block>>;
    return bound(m, name).def(py::init(make));
}

void bind_framing_blocks(py::module_& m);
void bind_modem_blocks(py::module_& m);

} // namespace gr::streamcode
