#include "blocks/backlog.h"

#include "blocks/symbols.h"
#include <gnuradio/block.h>
#include <gnuradio/block_detail.h>
#include <gnuradio/block_registry.h>

#include <algorithm>

namespace gr::streamcode {
namespace {

//! Calls visit(block, port) for each input that \p source feeds, directly or not.
template <class Visit>
void for_each_fed(gr::basic_block& source, Visit visit)
{
    std::vector<basic_block_sptr> blocks{ source.to_basic_block() };
    for (size_t i = 0; i < blocks.size(); i++) {
        const pmt::pmt_t ports = blocks[i]->message_ports_out();
        for (size_t p = 0; p < pmt::length(ports); p++) {
            const pmt::pmt_t port = pmt::vector_ref(ports, p);
            pmt::pmt_t rest = blocks[i]->message_subscribers(port);
            for (; port != symbols().stats && pmt::is_pair(rest); rest = pmt::cdr(rest)) {
                const auto next = global_block_registry.block_lookup(pmt::caar(rest));
                if (auto* block = dynamic_cast<gr::block*>(next.get());
                    block && block->detail())
                    visit(*block, pmt::cdar(rest));
                if (std::find(blocks.begin(), blocks.end(), next) == blocks.end())
                    blocks.push_back(next);
            }
        }
    }
}

size_t waiting_at(gr::block& block, const pmt::pmt_t& port)
{
    const auto* queueing = dynamic_cast<queueing_block*>(&block);
    return (queueing ? queueing->waiting_pdus() : 0) +
           (block.empty_handled_p(port) ? 0 : waiting_on(block, port));
}

} // namespace

size_t waiting_on(gr::basic_block& block, const pmt::pmt_t& port)
{
    // GNU Radio reads the size without its lock, so one reading may be far off.
    return std::min(block.nmsgs(port), block.nmsgs(port));
}

size_t longest_queue(gr::basic_block& source)
{
    size_t longest = 0;
    for_each_fed(source, [&](gr::block& block, const pmt::pmt_t& port) {
        longest = std::max(longest, waiting_at(block, port));
    });
    return longest;
}

bool feeds_an_ended_block(gr::basic_block& source)
{
    bool has_ended = false;
    for_each_fed(source, [&](gr::block& block, const pmt::pmt_t&) {
        has_ended |= block.detail()->done();
    });
    return has_ended;
}

} // namespace gr::streamcode
