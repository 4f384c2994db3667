// The fuzzer's bytes are a script for the air between a stream framer and its deframer.
// Each frame that comes out must be one that was sent, and each slot of air must give
// one.

#include "framing/slot_keeper.h"
#include "framing/stream_finder.h"
#include "fuzz_support.h"

#include <set>

namespace gr::streamcode::testing {
namespace {

using framing::place;

class air
{
public:
    explicit air(script& s)
        : d_script(s),
          d_format(std::nullopt, s.one_of({ 1, 8, 9, 200 })),
          d_finder(d_format),
          d_keeper(d_finder, 8 * d_format.air_bytes(), 0, 0)
    {
    }

    void step()
    {
        switch (d_script.below(12)) {
        case 0: // the sender restarts
            d_place = { true,
                        uint32_t(d_script.below(place::sessions) * place::young_slots) };
            return;
        case 1: // samples are dropped
            d_place = d_place.after(d_script.ConsumeBool() ? d_script.below(40)
                                                           : d_script.below(place::lap));
            return;
        case 2:
            return hear(bits_of(random_bytes(d_random, d_script.below(600))));
        case 3:
            return hear(d_script.ConsumeBytes<uint8_t>(d_script.below(100)));
        case 4: {
            bytes damaged = next_frame();
            damaged[d_script.below(damaged.size())] ^= 1 + d_script.below(255);
            return hear(bits_of(damaged));
        }
        case 5:
            return d_keeper.restart();
        default:
            return hear(bits_of(next_frame()));
        }
    }

    void finish()
    {
        d_keeper.finish();
        take_slots();
        const stream_deframer_stats& s = d_keeper.stats();
        REQUIRE(s.passed + s.erased == d_slots);

        // The last slot may wait half a slot more, and each frame may move the slots so
        // far.
        const double heard = s.passed + s.erased - s.missing;
        const double slots = d_bits / (8.0 * d_format.air_bytes());
        REQUIRE(heard - slots <= 1.5 + s.passed / 2.0);
        REQUIRE(d_was_over || slots - heard <= 1.5 + s.passed / 2.0);
    }

private:
    bytes next_frame()
    {
        const bytes frame = random_bytes(d_random, d_format.frame_bytes());
        bytes written(d_format.air_bytes());
        d_format.write(d_place, frame.data(), written.data());
        d_place = d_place.after(1);
        d_sent.insert(frame);
        return written;
    }

    void hear(const bytes& bits)
    {
        d_bits += bits.size();
        d_time.earn(bits.size() / 8);
        d_finder.offer(bits.data(), bits.size());
        d_time.run([&] { take_slots(); });
    }

    void take_slots()
    {
        for (; const auto slot = d_keeper.next(); d_slots++) {
            REQUIRE(!slot->frame || d_sent.count(d_finder.frame()) > 0);
            d_was_over |= slot->marks.begins;
        }
        d_was_over |= d_keeper.is_over();
    }

    script& d_script;
    const framing::stream_format d_format;
    framing::stream_finder d_finder;
    framing::slot_keeper d_keeper;
    bool d_was_over = false; //!< the script's own bits can make a tail
    place d_place{ true, 0 };
    random_source d_random{ 1 };
    std::set<bytes> d_sent;
    uint64_t d_bits = 0, d_slots = 0;
    time_bound d_time;
};

} // namespace
} // namespace gr::streamcode::testing

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size)
{
    using namespace gr::streamcode::testing;
    return script(data, size).play<air>();
}
