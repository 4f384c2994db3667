// The fuzzer's bytes are a script for the air between a soft encoder and its decoder.
// Each packet that comes out must have been sent, and later than the one before.

#include "fuzz_support.h"
#include "soft/soft_receiver.h"

#include <cmath>
#include <map>

namespace gr::streamcode::testing {
namespace {

using framing::place;

class soft_air
{
public:
    explicit soft_air(script& s)
        : d_script(s),
          d_code(random_code(d_random, 1, 2, s.one_of({ 2, 3 }), s.one_of({ 1, 2 }))),
          d_format(d_code, s.one_of({ 6, 7, 11 })),
          d_finder(d_format),
          d_keeper(d_finder, 8 * d_format.air_bytes(), d_code.tau(), d_code.n()),
          d_receiver(d_code, d_format, d_finder, [this](const uint8_t* p) { judge(p); })
    {
        begin();
    }

    void step()
    {
        std::vector<float> bits = next_frame();
        switch (d_script.below(16)) {
        case 0: // the transmission ends
            d_place.closing += d_place.closing == 0;
            break;
        case 1: // the sender restarts
            return begin();
        case 2: // samples are dropped
            bits.resize(d_script.below(bits.size()));
            break;
        case 3: // a pause
            for (size_t count = d_script.below(8 * bits.size()); count > 0; count--)
                bits.push_back(d_random.uniform() - 0.5);
            break;
        case 4:
            for (int count = d_script.below(40); count > 0; count--)
                bits[d_random.next() % bits.size()] =
                    d_script.one_of({ NAN, INFINITY, 0.f, -3e38f });
            break;
        case 5:
        case 6:
        case 7:
            for (float& bit : bits)
                bit +=
                    2.2 * (d_random.uniform() - d_random.uniform()) * d_random.uniform();
            break;
        case 8:
            std::transform(bits.begin(), bits.end(), bits.begin(), std::negate());
            break;
        case 9:
            return;
        }
        d_finder.offer(bits.data(), bits.size());
        take_slots();
    }

    void finish()
    {
        d_keeper.finish();
        take_slots();
        REQUIRE(d_receiver.count(outcome::received) +
                    d_receiver.count(outcome::recovered) +
                    d_receiver.count(outcome::corrected) ==
                d_delivered);
        REQUIRE(d_receiver.count(outcome::lost) < 1 << 20); // none is taken back twice
    }

private:
    void begin()
    {
        d_place = { true,
                    (d_place.session() + 5) % place::sessions * place::young_slots };
        d_encoder.emplace(d_code, d_format.block_bytes());
    }

    std::vector<float> next_frame()
    {
        if (d_place.closing > d_format.tau())
            begin();
        bytes block(d_format.block_bytes()), frame(d_format.frame_bytes());
        if (d_place.closing == 0) {
            const bytes packet = random_bytes(d_random, d_format.packet_bytes());
            d_numbers.emplace(packet, d_numbers.size() + 1);
            std::copy(packet.begin(), packet.end(), block.begin());
            d_format.seal(d_place.counter, block.data());
        }
        d_encoder->encode(block.data(), frame.data());
        bytes air(d_format.air_bytes());
        d_format.write(d_place, frame.data(), air.data());
        d_place = d_place.after(1);
        std::vector<float> bits;
        for (uint8_t bit : bits_of(air))
            bits.push_back(2 * bit - 1);
        return bits;
    }

    void take_slots()
    {
        while (const auto slot = d_keeper.next())
            d_receiver.take(*slot);
    }

    void judge(const uint8_t* packet)
    {
        if (!packet)
            return;
        const size_t number = d_numbers[bytes(packet, packet + d_format.packet_bytes())];
        REQUIRE(number > d_newest);
        d_newest = number;
        d_delivered++;
    }

    script& d_script;
    random_source d_random{ 1 };
    const code d_code;
    const soft::soft_format d_format;
    soft::soft_finder d_finder;
    framing::slot_keeper d_keeper;
    soft::soft_receiver d_receiver;
    std::optional<headerless_encoder> d_encoder;
    place d_place{ true, 0 };
    std::map<bytes, size_t> d_numbers;
    size_t d_newest = 0, d_delivered = 0;
};

} // namespace
} // namespace gr::streamcode::testing

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size)
{
    using namespace gr::streamcode::testing;
    return script(data, size).play<soft_air>();
}
