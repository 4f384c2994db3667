#include <gnuradio/streamcode/pdu_deframer.h>

#include "blocks/backlog.h"
#include "blocks/base_block.h"
#include "blocks/pdu.h"
#include "blocks/stats_port.h"
#include "blocks/watches.h"
#include "common/air_time.h"
#include "common/require.h"
#include "framing/header_search.h"
#include "framing/no_frames.h"
#include <gnuradio/fec/cc_decoder.h>

#include <mutex>

namespace gr::streamcode {
namespace {

framing::viterbi stock_viterbi()
{
    const auto& [first, second] = framing::inner_polynomials;
    const auto decoder =
        fec::code::cc_decoder::make(8 * framing::pdu_format::max_frame_bytes,
                                    7,
                                    2,
                                    { first, second },
                                    0,
                                    0,
                                    CC_TERMINATED);
    return [decoder](uint8_t* symbols, size_t count, uint8_t* bits) {
        decoder->set_frame_size(count);
        decoder->generic_work(symbols, bits);
    };
}

template <class Bit>
bool has_a_sender(const std::vector<Bit>& bits)
{
    framing::header_search search(false, [](auto...) {});
    search.push(bits.data(), bits.size(), [](auto...) {});
    return search.heard_at() > 0;
}

//! Bit is uint8_t for hard bits, and float for soft ones.
template <class Bit>
class pdu_deframer_impl : public pdu_deframer, public base_block
{
public:
    pdu_deframer_impl(std::optional<double> bit_rate, bool whiten)
        : gr::block("pdu_deframer", stream_of<Bit>(), no_stream()),
          d_bit_rate(bit_rate),
          d_search(whiten, stock_viterbi()),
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
        if (d_bit_rate && feeds_an_ended_block(*this))
            return WORK_DONE;
        if (d_bit_rate && feeds_a_backlog(*this)) {
            sleep_in_work(1);
            return 0;
        }
        const auto* bits = static_cast<const Bit*>(input_items[0]);
        if constexpr (std::is_integral_v<Bit>)
            watch_bits(d_notices, bits, ninput_items[0]);

        // A sink cannot see the end of its input, so each change is published at once.
        const pdu_deframer_stats before = stats();
        guarded([&] { hear(bits, ninput_items[0]); });
        if (const pdu_deframer_stats after = stats();
            after.frames != before.frames || after.bad_headers != before.bad_headers)
            d_stats_port.publish();
        consume_each(ninput_items[0]);
        return 0;
    }

private:
    //! The pause before a burst has no bits. Its tag tells how far the time has come.
    void hear(const Bit* bits, size_t count)
    {
        std::vector<tag_t> stamps;
        if (d_bit_rate)
            get_tags_in_window(stamps, 0, 0, count, symbols().sim_time_ms);
        const std::lock_guard lock(d_mutex);
        const uint64_t heard_at = d_search.heard_at();
        size_t done = 0;
        for (const tag_t& stamp : stamps) {
            const size_t place = std::max<size_t>(done, stamp.offset - nitems_read(0));
            d_search.push(bits + done, place - done, d_publish);
            done = place;
            if (const double time_ms = as_number(stamp.value).value_or(0);
                time_ms > now_ms())
                d_paused_ms += time_ms - now_ms();
        }
        d_search.push(bits + done, count - done, d_publish);
        if (d_search.heard_at() == heard_at)
            d_silence.note_bits(bits, count, d_notices);
        else
            d_silence.note_frame();
    }

    double now_ms() const
    {
        return d_paused_ms + air_ms(d_search.position() / 8.0, *d_bit_rate);
    }

    pmt::pmt_t stamped(const pmt::pmt_t& dict) const
    {
        if (!d_bit_rate)
            return dict;
        return pmt::acons(symbols().sim_time_ms, pmt::from_double(now_ms()), dict);
    }

    const std::optional<double> d_bit_rate;
    double d_paused_ms = 0;
    mutable std::mutex d_mutex;
    framing::header_search d_search;
    framing::no_frames_watch<Bit> d_silence{ framing::pdu_format::idle_period_bits + 128,
                                             has_a_sender<Bit>,
                                             "the kind of framer" };
    stats_port d_stats_port;
    const framing::header_search::frame_sink d_publish = [this](const uint8_t* frame,
                                                                size_t bytes) {
        message_port_pub(
            symbols().out,
            pmt::cons(stamped(pmt::make_dict()), pmt::init_u8vector(bytes, frame)));
    };
};

} // namespace

pdu_deframer::sptr
pdu_deframer::make(std::optional<double> bit_rate, bool whiten, bool soft)
{
    if (soft)
        return gnuradio::make_block_sptr<pdu_deframer_impl<float>>(bit_rate, whiten);
    return gnuradio::make_block_sptr<pdu_deframer_impl<uint8_t>>(bit_rate, whiten);
}

} // namespace gr::streamcode
