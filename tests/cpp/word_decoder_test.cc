#include "gf/gf256.h"
#include "soft/word_decoder.h"
#include "support.h"

#include <doctest/doctest.h>

#include <cmath>

namespace gr::streamcode::testing {
namespace {

using soft::guess;
using soft::heard_word;

//! One byte and its multiples, so that there are only 256 codewords.
code code_of_one_byte(random_source& random, int parities)
{
    std::vector<uint64_t> parity(parities);
    for (uint64_t& entry : parity)
        entry = 1 + random.next() % 255;
    return code(parities, parities, parities, 256, 0x11D, parity);
}

uint8_t byte_of(const code& c, uint8_t message, int piece)
{
    return piece == 0 ? message : gf::product(c.wire_matrix()[piece - 1], message);
}

//! BPSK in noise that is nearly Gaussian.
heard_word hear(random_source& random, const code& c, uint8_t message, double sigma)
{
    heard_word word;
    for (int at = 0; at < 8 * c.n(); at++) {
        double value = byte_of(c, message, at / 8) >> at % 8 & 1 ? 1 : -1;
        for (int i = 0; i < 3; i++)
            value += sigma * (2 * random.uniform() - 1);
        word.bytes[at / 8] |= (value > 0) << at % 8;
        word.cost[word.flips] = std::abs(value);
        word.effect[word.flips++] = at / 8 << 8 | 1 << at % 8;
    }
    return word;
}

TEST_CASE("the word decoder's list agrees with maximum likelihood")
{
    random_source random(3);
    for (int parities : { 1, 4, 7, 10 }) {
        const code c = code_of_one_byte(random, parities);
        const auto decoders = soft::word_decoder::for_code(c);
        REQUIRE(decoders.size() == 1);
        int agreed = 0, runners_up = 0;
        for (int trial = 0; trial < 50; trial++) {
            const heard_word word =
                hear(random, c, random.next(), 0.6 * std::sqrt(parities));
            std::vector<std::pair<float, int>> all(256);
            for (int message = 0; message < 256; message++) {
                all[message].second = message;
                for (int piece = 0; piece < c.n(); piece++) {
                    const int wrong = word.bytes[piece] ^ byte_of(c, message, piece);
                    for (int bit = 0; bit < 8; bit++)
                        all[message].first +=
                            (wrong >> bit & 1) * word.cost[8 * piece + bit];
                }
            }
            std::sort(all.begin(), all.end());

            guess best[2];
            REQUIRE(decoders[0]->decode(word, { 2, 0, 1 }, best) == 2);
            for (int piece = 0; piece < c.n(); piece++)
                REQUIRE(best[1].bytes[piece] == byte_of(c, best[1].bytes[0], piece));
            REQUIRE(best[0].cost >= doctest::Approx(all[0].first));
            agreed += best[0].bytes[0] == all[0].second;
            runners_up += best[1].bytes[0] == all[1].second;
        }
        CHECK(agreed >= 49);
        CHECK(runners_up >= 40); // the second best lies beyond two flips more often
    }
}

} // namespace
} // namespace gr::streamcode::testing
