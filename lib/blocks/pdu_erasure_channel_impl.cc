#include <gnuradio/streamcode/pdu_erasure_channel.h>

#include "blocks/pdu_block.h"
#include "channels/erasure_process.h"

#include <chrono>

namespace gr::streamcode {
namespace {

class pdu_erasure_channel_impl : public pdu_erasure_channel, public pdu_block
{
public:
    pdu_erasure_channel_impl(const channels::erasure_model& model, uint64_t seed)
        : gr::block("pdu_erasure_channel",
                    io_signature::make(0, 0, 0),
                    io_signature::make(0, 0, 0)),
          d_process(model, seed)
    {
    }

    channel_stats stats() const override
    {
        const std::lock_guard lock(d_mutex);
        return d_stats;
    }

    void set_model(const channels::erasure_model& model) override
    {
        const std::lock_guard lock(d_mutex);
        d_process.set_model(model);
    }

private:
    void on_message(const pmt::pmt_t& message) override
    {
        if (!read_pdu(message)) {
            warn_malformed(*d_logger, ++d_stats.malformed);
        } else if (d_process.next_at(now_ms())) {
            d_stats.erased++;
        } else {
            d_stats.passed++;
            message_port_pub(symbols().out, message);
        }
    }

    static double now_ms()
    {
        const auto now = std::chrono::steady_clock::now().time_since_epoch();
        return std::chrono::duration<double, std::milli>(now).count();
    }

    pmt::pmt_t counters() const override
    {
        return make_counter_dict({ { "passed", d_stats.passed },
                                   { "erased", d_stats.erased },
                                   { "malformed", d_stats.malformed } });
    }

    channels::erasure_process d_process;
    channel_stats d_stats;
};

} // namespace

pdu_erasure_channel::sptr pdu_erasure_channel::make(const channels::erasure_model& model,
                                                    uint64_t seed)
{
    return gnuradio::make_block_sptr<pdu_erasure_channel_impl>(model, seed);
}

} // namespace gr::streamcode
