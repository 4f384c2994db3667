#include <gnuradio/streamcode/pdu_erasure_channel.h>

#include "blocks/pdu_block.h"
#include "channels/path_process.h"

#include <map>

namespace gr::streamcode {
namespace {

class pdu_erasure_channel_impl : public counting_pdu_block<pdu_erasure_channel>
{
public:
    pdu_erasure_channel_impl(const channels::path& path, uint64_t seed)
        : gr::block("pdu_erasure_channel", no_stream(), no_stream()),
          d_process(path, seed)
    {
    }

    ~pdu_erasure_channel_impl() override { stop(); }

    channels::path path() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_process.settings();
    }

    void set_path(const channels::path& path) override
    {
        const std::lock_guard lock(d_mutex);
        d_process.change(path);
    }

private:
    using fate = channels::path_process::fate;

    void on_message(const std::optional<pdu>& frame) override
    {
        on_time();
        if (!frame)
            return warn_malformed(d_notices, ++d_stats.malformed);
        const auto [what, arrival_ms] = d_process.send(frame->bytes, now_ms());
        if (what == fate::overflowed)
            d_stats.overflowed++;
        else if (what == fate::erased)
            d_stats.erased++;
        else if (arrival_ms > now_ms())
            d_on_the_way.emplace(arrival_ms, *frame);
        else
            pass(*frame);
    }

    double next_ms() const override
    {
        return d_on_the_way.empty() ? never : d_on_the_way.begin()->first;
    }

    void on_time() override
    {
        while (next_ms() <= now_ms())
            pass(d_on_the_way.extract(d_on_the_way.begin()).mapped());
    }

    bool ends_in_its_own_time() const override { return true; }

    void pass(const pdu& frame)
    {
        d_stats.passed++;
        pass_on(frame);
    }

    channel_stats figures() const override { return d_stats; }

    channels::path_process d_process;
    std::multimap<double, pdu> d_on_the_way; //!< by the time of arrival
    channel_stats d_stats;
};

} // namespace

pdu_erasure_channel::sptr pdu_erasure_channel::make(const channels::erasure_model& model,
                                                    uint64_t seed)
{
    return on_path({ model }, seed);
}

pdu_erasure_channel::sptr pdu_erasure_channel::on_path(const channels::path& path,
                                                       uint64_t seed)
{
    return gnuradio::make_block_sptr<pdu_erasure_channel_impl>(path, seed);
}

} // namespace gr::streamcode
