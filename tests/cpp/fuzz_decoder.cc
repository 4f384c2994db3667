// The fuzzer's bytes are a script for a link. Until the script forges a frame, or damages
// one that has no checksum, every packet must be right and come once. After that, the
// decoder must merely survive and count.

#include "fuzz_support.h"
#include "wire/frame.h"

#include <map>

namespace gr::streamcode::testing {
namespace {

class link : decoder::listener
{
public:
    link(script& s, const code& c)
        : d_script(s),
          d_code(c),
          d_checksum(s.ConsumeBool()),
          d_decoder(c, s.ConsumeBool())
    {
        restart();
    }

    void step()
    {
        switch (d_script.below(16)) {
        case 0:
            return restart();
        case 1:
            return d_decoder.flush(*this);
        case 2:
            return give(d_frames.empty() ? bytes{}
                                         : d_frames[d_script.below(d_frames.size())]);
        case 3:
            return give(damaged(next_frame()));
        case 4:
            return give(forged(next_frame()));
        case 5:
            d_honest = false;
            return give(d_script.ConsumeBytes<uint8_t>(d_script.below(80)));
        case 6:
            return give(d_frames.emplace_back(encode_filler(*d_encoder)));
        case 7: // a stretch of the past, in order
            for (size_t i = d_script.below(d_frames.size() + 1),
                        left = d_script.below(64);
                 i < d_frames.size() && left-- > 0;
                 i++)
                give(d_frames[i]);
            return;
        case 8:
            for (size_t outage = d_script.below(64); outage > 0; outage--)
                next_frame();
            return;
        case 9:
        case 10:
            next_frame();
            return;
        default:
            return give(next_frame());
        }
    }

    void finish()
    {
        d_decoder.flush(*this);
        const decoder_stats& s = d_decoder.stats();
        REQUIRE(frames_counted(s) == d_given);
        REQUIRE(s.received + s.recovered == d_delivered && s.lost == d_lost);
    }

private:
    void restart()
    {
        d_session++;
        const uint32_t starts[] = { 0, 0, 5000, UINT32_MAX - 5 };
        d_encoder.emplace(
            d_code,
            encoder_options{ d_checksum, 0, d_session, starts[d_script.below(4)] });
    }

    bytes next_frame()
    {
        const bytes payload = random_bytes(
            d_random, d_random.next() % (d_random.uniform() < 0.1 ? 300 : 20));
        d_undelivered[payload]++;
        return d_frames.emplace_back(encode(*d_encoder, payload));
    }

    bytes damaged(bytes frame)
    {
        d_honest &= d_checksum;
        frame[d_script.below(frame.size())] ^= d_script.below(256);
        frame.resize(d_script.ConsumeBool() ? frame.size()
                                            : d_script.below(2 * frame.size()));
        return frame;
    }

    bytes forged(bytes frame)
    {
        d_honest = false;
        frame = damaged(frame);
        if (d_checksum && frame.size() >= checksum_bytes)
            write_checksum(frame.data(), frame.size());
        return frame;
    }

    void give(const bytes& frame)
    {
        // The decoder remembers 64 sessions, and with no checksum each leap opens one.
        d_honest &= d_session + (d_checksum ? 0 : d_frames.size() / 32) <= 64;
        d_given++;
        d_decoder.decode(frame.data(), frame.size(), *this);
    }

    void on_packet(const packet& p) override
    {
        d_delivered++;
        const int copies_left = d_undelivered[bytes(p.payload, p.payload + p.bytes)]--;
        REQUIRE(0 <= p.delay && p.delay <= d_code.tau() &&
                (copies_left > 0 || !d_honest));
    }

    void on_lost(uint32_t, uint64_t count) override { d_lost += count; }

    script& d_script;
    const code& d_code;
    const bool d_checksum;
    decoder d_decoder;
    std::optional<encoder> d_encoder;
    random_source d_random{ 1 };
    std::vector<bytes> d_frames;
    std::map<bytes, int> d_undelivered;
    uint32_t d_session = 0;
    uint64_t d_given = 0, d_delivered = 0, d_lost = 0;
    bool d_honest = true;
};

} // namespace
} // namespace gr::streamcode::testing

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size)
{
    using namespace gr::streamcode;
    using testing::random_code;
    static random_source random(0);
    static const code codes[] = { random_code(random, 1, 1, 1, 1),
                                  random_code(random, 2, 4, 5, 1),
                                  random_code(random, 2, 3, 4, 2),
                                  random_code(random, 4, 8, 11, 1) };
    testing::script script(data, size);
    testing::link link(script, codes[script.ConsumeIntegralInRange(0, 3)]);
    while (script.remaining_bytes() > 0)
        link.step();
    link.finish();
    return 0;
}
