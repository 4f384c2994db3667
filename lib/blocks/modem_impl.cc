#include <gnuradio/streamcode/modem.h>

#include "blocks/stream_block.h"
#include "blocks/tags.h"
#include "modem/air.h"
#include "modem/demodulator.h"
#include "modem/modulator.h"

#include <mutex>

namespace gr::streamcode {
namespace {

//! A block whose algorithm appends to a vector, and has a tail at the end of the input.
template <class In, class Out>
class signal_block : public stream_block
{
protected:
    signal_block() : stream_block(1) {}

    //! Returns how much it has read. \p count is 0 if it is called for another reason.
    virtual size_t convert(const In* in, size_t count, size_t space, bool ended) = 0;

    bool holds_output() const override { return !d_made.empty(); }

    //! Lowers \p count to the end of a burst, and returns whether there is one.
    bool cut_at_burst_end(size_t& count)
    {
        std::vector<tag_t> tags;
        get_tags_in_window(tags, 0, 0, count);
        uint64_t last = count;
        for (const tag_t& tag : tags)
            if (tag.key == symbols().tx_eob || tag.key == d_squelched)
                last = std::min(last, tag.offset - nitems_read(0));
        return last < std::exchange(count, std::min<uint64_t>(count, last + 1));
    }

    const pmt::pmt_t d_squelched = pmt::intern("squelch_eob");
    std::vector<Out> d_made;
    std::vector<tag_t> d_tags; //!< their offsets are places in d_made
    mutable std::mutex d_mutex;

private:
    void on_restart() override {}

    size_t process(const uint8_t* in,
                   size_t available,
                   uint8_t* out,
                   size_t space,
                   bool ended) override
    {
        if (d_made.empty()) {
            const std::lock_guard lock(d_mutex);
            consume_each(
                convert(reinterpret_cast<const In*>(in), available, space, ended));
        }
        const size_t count = std::min(space, d_made.size() - d_written);
        std::copy_n(d_made.data() + d_written, count, reinterpret_cast<Out*>(out));
        for (const tag_t& tag : d_tags)
            if (const uint64_t at = tag.offset - d_written; at < count)
                add_item_tag(0, nitems_written(0) + at, tag.key, tag.value, tag.srcid);
        if ((d_written += count) == d_made.size())
            d_made.clear(), d_tags.clear(), d_written = 0;
        return count;
    }

    size_t d_written = 0;
};

class dbpsk_mod_impl : public dbpsk_mod, public signal_block<uint8_t, gr_complex>
{
public:
    dbpsk_mod_impl(double bit_rate, double sample_rate, const std::string& length_tag)
        : gr::block("dbpsk_mod", stream_of<uint8_t>(), stream_of<gr_complex>()),
          d_modulator(bit_rate, sample_rate),
          d_length_key(pmt::intern(length_tag))
    {
        set_relative_rate(8 * sample_rate / bit_rate);
        // Before a radio the buffer is always full, so it is all delay: keep it to 10 ms.
        if (const long pages = std::max(sample_rate / 100 / 512, 1.0); pages < 16)
            set_max_output_buffer(0, 512 * pages);
    }

private:
    size_t convert(const uint8_t* in, size_t count, size_t space, bool ended) override
    {
        if (ended)
            d_modulator.end_burst(d_made);
        count = std::min<size_t>(count, 1 + space / d_modulator.samples_for(1));
        std::vector<tag_t> tags;
        get_tags_in_window(tags, 0, 0, count);
        std::stable_sort(tags.begin(), tags.end(), tag_t::offset_compare);
        auto first = tags.begin();
        for (size_t i = 0; i < count; i++) {
            const auto end = std::find_if(first, tags.end(), [&](const tag_t& tag) {
                return tag.offset > nitems_read(0) + i;
            });
            write(in[i], { std::exchange(first, end), end });
        }
        return count;
    }

    void write(uint8_t byte, std::vector<tag_t> tags)
    {
        const bool begins = has_tag(tags, symbols().tx_sob);
        for (tag_t& tag : tags) {
            tag.offset = d_made.size();
            if (const auto bytes = as_number(tag.value);
                tag.key == d_length_key && bytes && 0 < *bytes && *bytes < 1e12)
                tag.value = pmt::from_long(d_modulator.samples_for(*bytes + begins));
        }
        d_modulator.write(byte, d_made);
        if (has_tag(tags, symbols().tx_eob))
            d_modulator.end_burst(d_made);
        for (tag_t& tag : tags) {
            tag.offset = tag.key == symbols().tx_eob ? d_made.size() - 1 : tag.offset;
            d_tags.push_back(tag);
        }
    }

    modem::modulator d_modulator;
    const pmt::pmt_t d_length_key;
};

class dbpsk_demod_impl : public dbpsk_demod, public signal_block<gr_complex, float>
{
public:
    dbpsk_demod_impl(double bit_rate, double sample_rate, std::optional<double> range)
        : gr::block("dbpsk_demod", stream_of<gr_complex>(), stream_of<float>()),
          d_demodulator(bit_rate, sample_rate, range)
    {
        set_relative_rate(bit_rate / sample_rate);
        d_stats_port.emplace(*this, [this] { return dict_of(stats()); });
    }

    demod_stats stats() const override
    {
        const std::lock_guard lock(d_mutex);
        return { d_demodulator.offset_hz(), d_demodulator.snr_db() };
    }

private:
    //! The scheduler asks every 250 ms while no samples come, as behind a squelch.
    bool has_stalled() const { return clock_ms() > d_heard_ms + 200; }

    bool holds_output() const override { return has_stalled() || !d_made.empty(); }

    size_t convert(const gr_complex* in, size_t count, size_t, bool ended) override
    {
        const bool ends_burst = cut_at_burst_end(count);
        if (count > 0) {
            d_demodulator.push(in, count, d_made);
            d_heard_ms = clock_ms();
        }
        if (ends_burst || ended || has_stalled()) {
            d_demodulator.flush(d_made);
            d_heard_ms = never;
        }
        return count;
    }

    modem::demodulator d_demodulator;
    double d_heard_ms = never;
};

class radio_channel_impl : public radio_channel,
                           public signal_block<gr_complex, gr_complex>
{
public:
    explicit radio_channel_impl(const radio_settings& settings)
        : gr::block("radio_channel", stream_of<gr_complex>(), stream_of<gr_complex>()),
          d_air(settings)
    {
    }

    void configure(const radio_settings& settings) override
    {
        const std::lock_guard lock(d_mutex);
        d_air.configure(settings);
    }

private:
    size_t convert(const gr_complex* in, size_t count, size_t space, bool ended) override
    {
        count = std::min(count, space);
        const bool ends_burst = cut_at_burst_end(count);
        d_air.push(in, count, d_made);
        if (ends_burst && !d_made.empty()) // no noise follows to push the last bits out
            add_tag(d_tags, symbols().tx_eob, pmt::PMT_T, d_made.size() - 1);
        if (ended && !std::exchange(d_has_finished, true))
            d_air.finish(d_made);
        return count;
    }

    modem::air d_air;
    bool d_has_finished = false;
};

} // namespace

dbpsk_mod::sptr
dbpsk_mod::make(double bit_rate, double sample_rate, const std::string& length_tag)
{
    return gnuradio::make_block_sptr<dbpsk_mod_impl>(bit_rate, sample_rate, length_tag);
}

dbpsk_demod::sptr dbpsk_demod::make(double bit_rate,
                                    double sample_rate,
                                    std::optional<double> max_offset_hz)
{
    return gnuradio::make_block_sptr<dbpsk_demod_impl>(
        bit_rate, sample_rate, max_offset_hz);
}

radio_channel::sptr radio_channel::make(const radio_settings& settings)
{
    return gnuradio::make_block_sptr<radio_channel_impl>(settings);
}

} // namespace gr::streamcode
