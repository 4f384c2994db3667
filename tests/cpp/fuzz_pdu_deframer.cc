// The fuzzer's bytes are a script for the air in front of a PDU deframer. Whatever came
// before it, a frame that is heard whole must come out with its last bit.

#include "framing/header_search.h"
#include "fuzz_support.h"

#include <algorithm>
#include <bitset>
#include <cmath>

namespace gr::streamcode::testing {
namespace {

//! Reads the first symbol of each pair, so it is right only if none is wrong.
void trusting_viterbi(uint8_t* symbols, size_t count, uint8_t* bits)
{
    for (size_t i = 0, state = 0; i < count; i++) {
        state <<= 1;
        const size_t known =
            std::bitset<7>(state & framing::inner_polynomials[0]).count();
        state |= bits[i] = (symbols[2 * i] > 128) ^ known % 2;
    }
}

class air
{
public:
    explicit air(script& s)
        : d_script(s),
          d_whitens(s.ConsumeBool()),
          d_is_soft(s.ConsumeBool()),
          d_formats{ framing::pdu_format({ d_whitens }),
                     framing::pdu_format({ d_whitens, false, true }) },
          d_search(d_whitens, trusting_viterbi)
    {
    }

    void step()
    {
        const size_t size = d_script.below(d_script.below(16) == 15 ? 4096 : 40);
        const bytes frame = d_script.ConsumeBool()
                                ? d_script.ConsumeBytes<uint8_t>(size % 40)
                                : random_bytes(d_random, size);
        bytes written;
        const bool is_coded = d_script.ConsumeBool();
        d_formats[is_coded].write(frame.data(), frame.size(), written);
        if (d_script.ConsumeBool())
            for (uint8_t& byte : written)
                byte = ~byte;
        switch (d_script.below(6)) {
        case 0:
            return hear(bits_of(d_script.damaged(written)));
        case 1: // a header whose frame never comes
            written.resize(d_formats[is_coded].air_bytes(0));
            return hear(bits_of(written));
        case 2:
            return hear(d_script.ConsumeBytes<uint8_t>(d_script.below(100)));
        case 3:
            return d_search.restart();
        default:
            hear(bits_of(written));
            REQUIRE(std::count(d_latest.begin(), d_latest.end(), frame) > 0);
        }
    }

    void finish() { REQUIRE(d_search.stats().frames == d_frames); }

private:
    void hear(const bytes& bits)
    {
        d_latest.clear();
        const auto keep = [&](const uint8_t* frame, size_t size) {
            d_latest.emplace_back(frame, frame + size);
            d_frames++;
        };
        const size_t cut = d_script.below(bits.size() + 1);
        d_time.earn(bits.size() / 8);
        const auto push = [&](const auto& all) {
            d_search.push(all.data(), cut, keep);
            d_search.push(all.data() + cut, all.size() - cut, keep);
        };
        std::vector<float> soft;
        for (const uint8_t bit : bits)
            soft.push_back(bit > 1 ? (bit - 128) * INFINITY : bit - 0.5f);
        d_time.run([&] { d_is_soft ? push(soft) : push(bits); });
    }

    script& d_script;
    const bool d_whitens, d_is_soft;
    const framing::pdu_format d_formats[2];
    framing::header_search d_search;
    random_source d_random{ 1 };
    std::vector<bytes> d_latest;
    uint64_t d_frames = 0;
    time_bound d_time;
};

} // namespace
} // namespace gr::streamcode::testing

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size)
{
    using namespace gr::streamcode::testing;
    return script(data, size).play<air>();
}
