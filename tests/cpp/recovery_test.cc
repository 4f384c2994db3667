// Holds both decoders to a rank computation that shares nothing with their solver.

#include "diagonal/headerless.h"
#include "gf/gf256.h"
#include "support.h"

#include <doctest/doctest.h>

#include <algorithm>
#include <map>

namespace gr::streamcode::testing {
namespace {

//! A space of vectors over GF(256), in echelon form.
struct span {
    std::map<size_t, bytes> by_lead;

    //! Returns whether the vector was outside the space.
    bool add(bytes v)
    {
        for (size_t i = 0; i < v.size(); i++) {
            if (v[i] == 0)
                continue;
            const auto [row, added] = by_lead.emplace(i, v);
            if (added)
                return true;
            const uint8_t factor = gf::product(v[i], gf::inverse(row->second[i]));
            for (size_t j = i; j < v.size(); j++)
                v[j] ^= gf::product(factor, row->second[j]);
        }
        return false;
    }
};

//! Whether the generator's columns that arrived by \p now span those of packet \p t.
bool is_determined(const code& c, const std::vector<bool>& erased, int t, int now)
{
    const int pieces = c.k() * c.lanes();
    const auto column = [&](int piece) {
        bytes v(pieces);
        if (piece < pieces)
            v[piece] = 1;
        else
            std::copy_n(&c.wire_matrix()[(piece - pieces) * pieces], pieces, v.begin());
        return v;
    };
    for (int symbol = 0; symbol < c.k(); symbol++) {
        span known;
        for (int piece = 0; piece < c.n() * c.lanes(); piece++)
            if (const int slot = t - symbol + piece / c.lanes();
                slot < 0 || (slot <= now && !erased[slot]))
                known.add(column(piece));
        for (int lane = 0; lane < c.lanes(); lane++)
            if (known.add(column(symbol * c.lanes() + lane)))
                return false;
    }
    return true;
}

struct trial {
    code c;
    std::vector<bool> erased;
    std::vector<int>
        delays; //!< of each slot that has its deadline in the trial; -1 if lost
};

trial make_trial(random_source& random, int a, int b, int tau, int slots, double loss)
{
    trial made{ random_code(random, a, b, tau, 1 + random.next() % 2), {}, {} };
    for (int t = 0; t < slots + tau; t++)
        made.erased.push_back(random.uniform() < loss);
    for (int t = 0; t < slots; t++) {
        int delay = made.erased[t] ? made.c.k() : 0;
        while (made.erased[t] && delay <= tau &&
               !is_determined(made.c, made.erased, t, t + delay))
            delay++;
        made.delays.push_back(delay <= tau ? delay : -1);
    }
    return made;
}

std::vector<trial> make_trials()
{
    random_source random(3);
    std::vector<trial> trials;
    for (int i = 0; i < 60; i++) {
        const int tau = 1 + random.next() % 12, b = 1 + random.next() % tau;
        trials.push_back(make_trial(
            random, 1 + random.next() % b, b, tau, 100, 0.5 * random.uniform()));
    }
    trials.push_back(
        make_trial(random, 60, 70, 70, 150, 0.3)); // masks of more than one word
    for (int a : { 57, 56 }) // k + tau is 64, which just fits a word, and then 65
        trials.push_back(make_trial(random, a, 58, 60, 90, 0.85));
    return trials;
}

const std::vector<trial>& trials()
{
    static const std::vector<trial> made = make_trials();
    return made;
}

TEST_CASE("the framed decoder delivers all that is determined, at the earliest slot")
{
    random_source random(4);
    for (const trial& each : trials()) {
        encoder e(each.c);
        decoder d(each.c, false);
        recorder out;
        std::vector<bytes> sent;
        for (bool erased : each.erased) {
            sent.push_back(random_bytes(
                random, random.next() % (random.uniform() < 0.1 ? 900 : 40)));
            if (const bytes frame = encode(e, sent.back()); !erased)
                d.decode(frame.data(), frame.size(), out);
        }
        std::vector<int> delays(sent.size(), -1);
        for (const auto& p : out.packets) {
            REQUIRE(p.payload == sent.at(p.slot));
            REQUIRE(delays[p.slot] == -1);
            delays[p.slot] = p.delay;
        }
        delays.resize(each.delays.size());
        CHECK(delays == each.delays);
    }
}

TEST_CASE("the headerless decoder recovers the same packets, on every kernel")
{
    random_source random(5);
    for (const trial& each : trials()) {
        for (const gf::kernel& kernel : gf::supported_kernels()) {
            const size_t size = 1 + random.next() % (random.uniform() < 0.2 ? 9000 : 700);
            headerless_encoder e(each.c, size, kernel);
            headerless_decoder d(each.c, size, kernel);
            std::vector<bytes> sent;
            bytes frame(each.c.coded_size(size)), packet(size);
            for (bool erased : each.erased) {
                const int due = int(sent.size()) - each.c.tau();
                sent.push_back(random_bytes(random, size));
                e.encode(sent.back().data(), frame.data());
                const outcome result =
                    d.decode(erased ? nullptr : frame.data(), packet.data());
                REQUIRE((result == outcome::nothing_due) == (due < 0));
                if (due < 0)
                    continue;
                const int delay = each.delays[due];
                REQUIRE(result == (delay < 0   ? outcome::lost
                                   : delay > 0 ? outcome::recovered
                                               : outcome::received));
                REQUIRE(packet == (delay < 0 ? bytes(size) : sent[due]));
            }
        }
    }
}

TEST_CASE("packets stay right while their size rises and falls")
{
    random_source random(7);
    const code c = random_code(random, 2, 3, 4, 2);
    encoder e(c);
    decoder d(c);
    recorder out;
    std::vector<bytes> sent;
    for (size_t largest : { 10, 3000, 100, 5, 700, 0, 40 }) {
        for (int i = 0; i < 1000; i++) {
            sent.push_back(random_bytes(random, random.next() % (largest + 1)));
            if (const bytes frame = encode(e, sent.back()); random.uniform() > 0.2)
                d.decode(frame.data(), frame.size(), out);
        }
    }
    CHECK(d.stats().recovered > 400);
    for (const auto& p : out.packets)
        REQUIRE(p.payload == sent.at(p.slot));
}

TEST_CASE("recipes stay right when their cache overflows")
{
    random_source random(6);
    const code c = random_code(random, 10, 20, 25, 1);
    encoder e(c);
    decoder d(c);
    recorder out;
    std::vector<bytes> sent;
    while (sent.size() < 3000) {
        sent.push_back(random_bytes(random, 30));
        if (const bytes frame = encode(e, sent.back()); random.uniform() > 0.25)
            d.decode(frame.data(), frame.size(), out);
    }
    CHECK(d.stats().recovered > 500);
    for (const auto& p : out.packets)
        REQUIRE(p.payload == sent.at(p.slot));
}

} // namespace
} // namespace gr::streamcode::testing
