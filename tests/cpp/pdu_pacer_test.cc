// A PDU framer's pacing, in front of a radio that has a clock of its own.

#include "framing/pdu_pacer.h"

#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>

namespace gr::streamcode::testing {
namespace {

using framing::pdu_pacer;

//! A sender offers clumps of PDUs at a share of the bit rate, and a sink takes pieces.
struct paced_radio {
    static constexpr double bit_rate = 100'000, byte_ms = 8000 / bit_rate, step_ms = 5;

    explicit paced_radio(pdu_pacer::mode pace = pdu_pacer::mode::radio)
    {
        pacer.begin(pace, 0);
    }

    //! Returns the median time from a PDU's coming to its last byte's leaving.
    double run(double ms, bool is_stalled = false)
    {
        std::vector<double> delays;
        for (const double end_ms = now_ms + ms; now_ms < end_ms; now_ms += step_ms) {
            offer();
            write();
            // The sink's buffer has three pieces, and frees one when all of it has left.
            const uint64_t goal = (uint64_t(played) / piece_bytes + 3) * piece_bytes;
            for (; taken < std::min(goal, written); write())
                taken = std::min(goal, written);
            if (!is_stalled)
                played += speed * step_ms / byte_ms;
            dry_steps += played > taken;
            played = std::min<double>(played, taken);
            for (; !ends.empty() && ends[0].first <= played; ends.pop_front(), sent++)
                delays.push_back(now_ms - ends[0].second);
        }
        std::sort(delays.begin(), delays.end());
        return delays.empty() ? 0 : delays[delays.size() / 2];
    }

    void offer()
    {
        const double clump_ms = clump * format.air_bytes(pdu_bytes) * byte_ms / load;
        for (; next_ms <= now_ms; next_ms += clump_ms)
            for (size_t i = 0; i < clump; i++, offered++)
                refused += !pacer.add(
                    { std::make_shared<double>(now_ms), space.data(), pdu_bytes },
                    now_ms);
    }

    void write()
    {
        for (;;) {
            const auto piece =
                pacer.write(space.data(), space.size(), now_ms, written - taken);
            if (piece.bytes == 0)
                return;
            written += piece.bytes;
            if (piece.begun)
                came_ms = *std::static_pointer_cast<double>(piece.begun->owner);
            if (piece.ends_frame)
                ends.emplace_back(written, came_ms);
        }
    }

    uint64_t dropped() const { return refused + pacer.overdue(); }
    uint64_t under_way() const { return pacer.air().waiting_frames() + ends.size(); }

    double speed = 1, load = 1;
    size_t pdu_bytes = 200, clump = 1, piece_bytes = 64;

    const framing::pdu_format format{ { false } };
    pdu_pacer pacer{ format, bit_rate, 20 };
    std::vector<uint8_t> space = std::vector<uint8_t>(4096);
    std::deque<std::pair<uint64_t, double>> ends; //!< of frames, with when they came
    double now_ms = 0, next_ms = 0, came_ms = 0, played = 0;
    uint64_t written = 0, taken = 0, offered = 0, sent = 0, refused = 0, dry_steps = 0;
};

} // namespace

TEST_CASE("A radio whose clock is off never runs dry, and the delay stays for an hour")
{
    for (const double speed : { 0.99, 1.01 }) {
        paced_radio radio;
        radio.speed = speed;
        const double first_ms = radio.run(500);
        for (int minute = 0; minute < 60; minute++)
            REQUIRE(std::abs(radio.run(60'000) - first_ms) <= 40);
        CHECK(radio.dry_steps == 0);
        CHECK(radio.dropped() <= (speed < 1 ? 0.0101 * radio.offered : 0));
        CHECK(radio.offered == radio.sent + radio.dropped() + radio.under_way());
    }
}

TEST_CASE("A second after a stall of the radio the delay is back, and drops are counted")
{
    for (const double stall_ms : { 100, 300, 450, 3000 })
        for (const size_t pdu_bytes : { 20, 200, 1400 })
            for (const double load : { 0.5, 1.0 }) {
                paced_radio radio;
                radio.pdu_bytes = pdu_bytes;
                radio.load = load;
                const double first_ms = radio.run(1000);
                radio.run(stall_ms, true);
                radio.run(700);
                CHECK(radio.run(300) <= first_ms + 25);
                CHECK(radio.offered == radio.sent + radio.dropped() + radio.under_way());
                CHECK((radio.dropped() > 0 || load < 1));
            }
}

TEST_CASE("Clumps of PDUs, and a sink that takes large pieces, cost nothing")
{
    for (const size_t piece_bytes : { 64, 2000 }) {
        paced_radio radio;
        radio.piece_bytes = piece_bytes;
        SUBCASE("full") {}
        SUBCASE("clumps")
        {
            radio.clump = 18;
            radio.load = 0.9;
        }
        radio.run(20'000);
        CHECK(radio.dropped() == 0);
        CHECK(radio.dry_steps == 0);
    }
}

TEST_CASE("By the machine's clock, it notices output that piles up")
{
    paced_radio radio(pdu_pacer::mode::machine);
    radio.run(5000);
    CHECK(!radio.pacer.is_piling_up());
    radio.run(300, true);
    radio.run(1000);
    CHECK(radio.pacer.is_piling_up());
}

} // namespace gr::streamcode::testing
