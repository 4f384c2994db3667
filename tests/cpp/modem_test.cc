#include "modem/air.h"
#include "modem/demodulator.h"
#include "modem/modulator.h"
#include "support.h"

#include <doctest/doctest.h>

namespace gr::streamcode::testing {
namespace {

TEST_CASE("the modem gives each bit once, at any rate, in any pieces and with flushes")
{
    random_source random(1);
    for (int trial = 0; trial < 24; trial++) {
        const double rate = trial == 0 ? 4 : 4 * std::pow(12, random.uniform());
        const double range = trial % 2 ? 0.9 : random.uniform() * (rate / 2 - 0.75);
        const double offset = range * (2 * random.uniform() - 1);
        CAPTURE(rate);
        CAPTURE(offset);

        const bytes sent = random_bytes(random, 100);
        std::vector<modem::sample> samples, heard;
        modem::modulator modulator(1, rate);
        for (const uint8_t byte : sent)
            modulator.write(byte, samples);
        modulator.end_burst(samples);
        modem::air air({ rate, 1, 25, 0, offset, trial % 3 * 100.0 - 100 });
        air.push(samples.data(), samples.size(), heard);
        air.finish(heard);

        std::vector<float> bits;
        modem::demodulator demodulator(1, rate, range);
        for (size_t at = 0, count; at < heard.size(); at += count) {
            count = std::min<size_t>(random.uniform() * 90 * rate, heard.size() - at);
            demodulator.push(&heard[at], count, bits);
            if (random.next() % 4 == 0)
                demodulator.flush(bits);
        }
        demodulator.flush(bits);

        REQUIRE(bits.size() >= 805);
        REQUIRE(bits.size() <= 808);
        for (size_t i = 100; i < 800; i++)
            REQUIRE((bits[i + 5] > 0) == bool(sent[i / 8] << i % 8 & 0x80));
    }
}

TEST_CASE("soft bits are finite whatever the samples are")
{
    random_source random(2);
    modem::demodulator demodulator(1, 4, {});
    std::vector<float> bits;
    size_t count = 0;
    for (int piece = 0; piece < 100; piece++) {
        std::vector<modem::sample> samples(random.next() % 1000);
        const float level = std::pow(10.f, float(90 * random.uniform() - 48));
        for (modem::sample& each : samples)
            each = { level * float(random.uniform() - 0.5), piece % 5 ? 0 : level };
        demodulator.push(samples.data(), samples.size(), bits);
        count += samples.size();
    }
    demodulator.flush(bits);
    CHECK(std::abs(count / 4.0 - bits.size()) < 10);
    CHECK(
        std::all_of(bits.begin(), bits.end(), [](float x) { return std::isfinite(x); }));
    CHECK(std::isfinite(demodulator.offset_hz() + demodulator.snr_db()));
}

} // namespace
} // namespace gr::streamcode::testing
