// What the Python tests cannot see of a bad link: memory errors, and allocations.

#include "diagonal/headerless.h"
#include "support.h"

#include <doctest/doctest.h>

namespace gr::streamcode::testing {
namespace {

TEST_CASE("every flipped bit and every cut is a corrupt frame")
{
    random_source random(7);
    const code c = random_code(random, 2, 4, 6, 1);
    encoder e(c);
    decoder d(c);
    recorder out;
    const bytes frame = encode(e, random_bytes(random, 40));
    for (size_t bit = 0; bit < 8 * frame.size(); bit++) {
        bytes damaged = frame;
        damaged[bit / 8] ^= 1 << bit % 8;
        d.decode(damaged.data(), damaged.size(), out);
    }
    for (size_t size = 0; size < frame.size(); size++)
        d.decode(bytes(frame.begin(), frame.begin() + size).data(), size, out);
    CHECK(d.stats().corrupt == 9 * frame.size());
    CHECK(out.packets.empty());
}

TEST_CASE("without a checksum, damage is survived and every frame is counted")
{
    random_source random(8);
    for (int run = 0; run < 40; run++) {
        const code c = random_code(random, 2, 4, 6, 1 + run % 2);
        encoder e(c, { false, 0, 1, 0 });
        decoder d(c);
        recorder out;
        const uint64_t frames = 2000;
        for (uint64_t i = 0; i < frames; i++) {
            bytes frame = encode(e, random_bytes(random, random.next() % 60));
            if (i < frames - 200 && random.uniform() < 0.2)
                frame[random.next() % 16] ^= 1 << random.next() % 8;
            if (i < frames - 200 && random.uniform() < 0.1)
                frame.resize(random.next() % (2 * frame.size()));
            d.decode(frame.data(), frame.size(), out);
        }
        // The sound frames at the end need no flush. One may still empty a false session.
        REQUIRE(out.packets.size() >= 100);
        for (uint64_t back = 1; back <= 100; back++)
            CHECK(out.packets[out.packets.size() - back].slot == frames - back);
        d.flush(out);
        CHECK(frames_counted(d.stats()) == frames);
    }
}

TEST_CASE("a checksum before a frame's end is found, and named once")
{
    struct : recorder {
        int warnings = 0;
        void on_warning(const std::string&) override { warnings++; }
    } out;
    random_source random(11);
    const code c = random_code(random, 2, 4, 6, 1);
    encoder e(c);
    for (int trailing = 1; trailing <= 20; trailing++) {
        decoder d(c);
        bytes frame = encode(e, random_bytes(random, 40));
        frame.resize(frame.size() + trailing, 0x55);
        d.decode(frame.data(), frame.size(), out);
        d.decode(frame.data(), frame.size(), out);
        CHECK(out.warnings == trailing);
    }
    CHECK(out.packets.empty());
}

TEST_CASE("a lost run across the wrap is reported once, and whole")
{
    random_source random(9);
    const code c = random_code(random, 1, 2, 3, 1);
    encoder e(c, { true, 0, 1, UINT32_MAX - 29 });
    decoder d(c);
    recorder out;
    for (int i = 0; i < 80; i++)
        if (const bytes frame = encode(e, { 1, 2, 3 }); i < 20 || i >= 50)
            d.decode(frame.data(), frame.size(), out);
    REQUIRE(out.lost_runs.size() == 1);
    CHECK(out.lost_runs[0].first == UINT32_MAX - 9);
    CHECK(out.lost_runs[0].second == d.stats().lost);
    CHECK(d.stats().lost >= 28);
}

#ifdef CAN_WATCH_MEMORY
size_t allocations = 0;

TEST_CASE("a warm codec allocates nothing, even for new patterns and two senders")
{
    __sanitizer_install_malloc_and_free_hooks(
        [](const volatile void*, size_t) { allocations++; }, [](const volatile void*) {});
    struct : decoder::listener {
        void on_packet(const packet&) override {}
    } out;
    random_source random(10);
    const code c = random_code(random, 4, 8, 11, 2);
    encoder senders[] = { encoder(c, { true, 0, 1, 0 }), encoder(c, { false, 0, 2, 0 }) };
    decoder d(c);
    const bytes payload = random_bytes(random, 300);
    bytes frame(c.frame_size(payload.size()));
    const auto send = [&](int count) {
        while (count-- > 0)
            if (const size_t size = senders[count % 2].encode(
                    payload.data(), payload.size(), frame.data());
                random.uniform() > 0.3)
                d.decode(frame.data(), size, out);
    };
    send(1000);
    const size_t before = allocations;
    send(3000);
    const size_t after = allocations;
    CHECK(before > 0);
    CHECK(after == before);
}
#endif

} // namespace
} // namespace gr::streamcode::testing
