#pragma once

#include <gnuradio/basic_block.h>
#include <gnuradio/block_registry.h>

namespace gr::streamcode {

//! Those of one port. GNU Radio would look each up by its name, for every message.
class subscribers
{
public:
    explicit subscribers(pmt::pmt_t port) : d_port(std::move(port)) {}

    //! \p all is the block's dictionary of subscribers, which any change replaces.
    void post(const pmt::pmt_t& all, const pmt::pmt_t& message)
    {
        if (all != d_all)
            look_up(all);
        for (const auto& [block, port] : d_found)
            if (const basic_block_sptr alive = block.lock())
                alive->post(port, message);
    }

private:
    void look_up(const pmt::pmt_t& all)
    {
        d_found.clear();
        pmt::pmt_t rest = pmt::dict_ref(all, d_port, pmt::PMT_NIL);
        for (; pmt::is_pair(rest); rest = pmt::cdr(rest))
            d_found.emplace_back(global_block_registry.block_lookup(pmt::caar(rest)),
                                 pmt::cdar(rest));
        d_all = all;
    }

    const pmt::pmt_t d_port;
    pmt::pmt_t d_all;
    std::vector<std::pair<std::weak_ptr<basic_block>, pmt::pmt_t>> d_found;
};

} // namespace gr::streamcode
