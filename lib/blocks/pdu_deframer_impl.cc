#include <gnuradio/streamcode/pdu_deframer.h>

#include "blocks/backlog.h"
#include "blocks/base_block.h"
#include "blocks/pdu.h"
#include "blocks/stats_port.h"
#include "blocks/watches.h"
#include "common/require.h"
#include "framing/header_search.h"

#include <mutex>

namespace gr::streamcode {
namespace {

class pdu_deframer_impl : public pdu_deframer, public base_block
{
public:
    pdu_deframer_impl(std::optional<double> bit_rate, bool whiten)
        : gr::block(
              "pdu_deframer", io_signature::make(1, 1, 1), io_signature::make(0, 0, 0)),
          d_bit_rate(bit_rate),
          d_search(whiten),
          d_stats_port(*this, [this] { return stamped(dict_of(stats())); })
    {
        require("bit_rate", bit_rate.value_or(1), 1, 1'000'000'000'000);
        message_port_register_out(symbols().out);
    }

    bool start() override
    {
        d_search.restart();
        return true;
    }

    pdu_deframer_stats stats() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_search.stats();
    }

    void forecast(int, gr_vector_int& required) override { required[0] = 1; }

    int general_work(int,
                     gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star&) override
    {
        while (d_bit_rate && feeds_a_backlog(*this))
            sleep_ms(1);
        const auto* bits = static_cast<const uint8_t*>(input_items[0]);
        watch_bits(d_notices, bits, ninput_items[0]);

        // A sink cannot see the end of its input, so each change is published at once.
        const pdu_deframer_stats before = stats();
        guarded([&] {
            const std::lock_guard lock(d_mutex);
            d_search.push(bits, ninput_items[0], d_publish);
        });
        if (const pdu_deframer_stats after = stats();
            after.frames != before.frames || after.bad_headers != before.bad_headers)
            d_stats_port.publish();
        consume_each(ninput_items[0]);
        return 0;
    }

private:
    pmt::pmt_t stamped(const pmt::pmt_t& dict) const
    {
        if (!d_bit_rate)
            return dict;
        const double time_ms = d_search.position() * 1000.0 / *d_bit_rate;
        return pmt::acons(symbols().sim_time_ms, pmt::from_double(time_ms), dict);
    }

    const std::optional<double> d_bit_rate;
    mutable std::mutex d_mutex;
    framing::header_search d_search;
    stats_port d_stats_port;
    const framing::header_search::frame_sink d_publish = [this](const uint8_t* frame,
                                                                size_t bytes) {
        message_port_pub(
            symbols().out,
            pmt::cons(stamped(pmt::make_dict()), pmt::init_u8vector(bytes, frame)));
    };
};

} // namespace

pdu_deframer::sptr pdu_deframer::make(std::optional<double> bit_rate, bool whiten)
{
    return gnuradio::make_block_sptr<pdu_deframer_impl>(bit_rate, whiten);
}

} // namespace gr::streamcode
