#include "diagonal/headerless.h"
#include "gf/gf256.h"
#include "gf/matrix.h"
#include "support.h"

#include <doctest/doctest.h>

#include <algorithm>
#include <stdexcept>

namespace gr::streamcode::testing {
namespace {

uint8_t product_by_shifts(unsigned x, unsigned y)
{
    unsigned sum = 0;
    for (; y != 0; y >>= 1, x = x << 1 ^ (x & 0x80 ? 0x11D : 0))
        sum ^= y & 1 ? x : 0;
    return sum;
}

constexpr size_t margin = 70;

/*!
 * Each input is \p offset bytes into an allocation that ends with it, so that ASan sees
 * a read past its end. Each output comes with its margins, which must stay as they were.
 */
std::vector<bytes> multiply(const gf::kernel& k,
                            const bytes& entries,
                            const std::vector<bytes>& inputs,
                            size_t offset)
{
    const int columns = inputs.size(), rows = entries.size() / columns;
    const size_t length = inputs[0].size() - offset;
    gf::arena memory(gf::matrix::footprint(k, rows, columns));
    std::vector<bytes> outputs(rows, bytes(length + 2 * margin, 0xA5));
    std::vector<const uint8_t*> in;
    std::vector<uint8_t*> out;
    for (const bytes& input : inputs)
        in.push_back(input.data() + offset);
    for (bytes& output : outputs)
        out.push_back(output.data() + margin - offset);
    gf::matrix(k, entries.data(), rows, columns, memory)
        .multiply(in.data(), out.data(), length);
    return outputs;
}

/*!
 * The sum of regions[i] times factors[i], between margins. If \p in_place, the first
 * region is read from where the sum goes, and must be no longer than that.
 */
bytes sum(const gf::kernel& k,
          const bytes& factors,
          const std::vector<bytes>& regions,
          size_t length,
          bool in_place)
{
    bytes output(length + 2 * margin, 0xA5);
    std::vector<gf::summand> terms;
    for (size_t i = 0; i < regions.size(); i++)
        terms.push_back({ regions[i].data(), k.table(factors[i]), regions[i].size() });
    if (in_place) {
        std::copy(regions[0].begin(), regions[0].end(), &output[margin]);
        terms[0].data = &output[margin];
    }
    k.sum(terms.data(), terms.size(), &output[margin], length);
    return output;
}

TEST_CASE("every kernel multiplies every pair of elements")
{
    bytes everything(256);
    for (int x = 0; x < 256; x++)
        everything[x] = x;
    for (const gf::kernel& k : gf::supported_kernels()) {
        INFO(std::string(k.name));
        const auto products = multiply(k, everything, { everything }, 0);
        for (int c = 0; c < 256; c++) {
            for (int x = 0; x < 256; x++)
                REQUIRE(products[c][margin + x] == product_by_shifts(c, x));
            REQUIRE(sum(k, { uint8_t(c) }, { everything }, 256, false) == products[c]);
        }
    }
    for (int x = 1; x < 256; x++)
        REQUIRE(product_by_shifts(x, gf::inverse(x)) == 1);
}

TEST_CASE("every kernel equals the portable one at every length and at odd alignments")
{
    random_source random(1);
    for (size_t length = 0; length <= 300; length++) {
        for (int rows = 1; rows <= 9; rows++) {
            const size_t offset = random.next() % 32 * 2 + (rows != 4);
            std::vector<bytes> inputs(1 + random.next() % 9);
            for (bytes& input : inputs)
                input = random_bytes(random, offset + length);
            bytes entries = random_bytes(random, rows * inputs.size());
            const size_t ones = random.next() % (2 * inputs.size());
            for (size_t i = 0; i < entries.size(); i++)
                if (i % inputs.size() == ones || random.uniform() < 0.1)
                    entries[i] = i % inputs.size() == ones;

            const auto expected =
                multiply(gf::find_kernel("portable"), entries, inputs, offset);
            for (const gf::kernel& k : gf::supported_kernels()) {
                INFO(
                    k.name, ": ", rows, " rows of ", length, " bytes at offset ", offset);
                REQUIRE(multiply(k, entries, inputs, offset) == expected);
            }
        }
    }
}

TEST_CASE("every kernel sums as the portable one does, at every length")
{
    random_source random(8);
    for (size_t length = 0; length <= 2176; length += 64) {
        for (size_t count : { 0, 1, 2, 3, 4, 5, 8, 9, 41 }) {
            // Half of the regions are as long as the sum, and the rest shorter or longer.
            std::vector<bytes> regions(count);
            for (bytes& region : regions) {
                const size_t other = random.next() % (length / 64 + 3) * 64;
                region = random_bytes(random, random.next() % 2 ? length : other);
            }
            bytes factors = random_bytes(random, count);
            for (uint8_t& factor : factors)
                factor &= random.uniform() < 0.2 ? 1 : 0xFF;
            const bool in_place =
                count > 0 && regions[0].size() <= length && random.next() % 2;

            const bytes expected =
                sum(gf::find_kernel("portable"), factors, regions, length, false);
            for (const gf::kernel& k : gf::supported_kernels()) {
                INFO(std::string(k.name), ": ", count, " terms of ", length, " bytes");
                REQUIRE(sum(k, factors, regions, length, in_place) == expected);
            }
        }
    }
}

TEST_CASE("every kernel shifts delay lines as the portable one does, at every length")
{
    random_source random(3);
    for (size_t length = 1; length <= 300; length++) {
        const int b = 1 + length % 10, tau = b + random.next() % 3,
                  lanes = 1 + length / 7 % 2;
        const code c = random_code(random, 1 + random.next() % b, b, tau, lanes);
        const size_t pieces = c.k() * lanes, offset = random.next() % 32 * 2 + 1;
        const size_t size =
            pieces * length - (length % 3 == 0 ? random.next() % pieces : 0);
        const auto frames = [&](const gf::kernel& k) {
            random_source payloads(length);
            headerless_encoder e(c, size, k);
            std::vector<bytes> made(c.n() + 2,
                                    bytes(offset + c.coded_size(size) + margin, 0xA5));
            for (bytes& frame : made)
                e.encode(random_bytes(payloads, offset + size).data() + offset,
                         &frame[offset]);
            return made;
        };
        const auto expected = frames(gf::find_kernel("portable"));
        for (const gf::kernel& k : gf::supported_kernels()) {
            INFO(std::string(k.name), ": pieces of ", length, " bytes");
            REQUIRE(frames(k) == expected);
        }
    }
}

TEST_CASE("a sparse matrix gives the product of its definition")
{
    random_source random(2);
    for (double density : { 0.0, 0.1, 0.5 }) {
        std::vector<bytes> inputs(20);
        for (bytes& input : inputs)
            input = random_bytes(random, 1);
        bytes entries = random_bytes(random, 30 * inputs.size());
        for (uint8_t& entry : entries)
            entry *= random.uniform() < density;
        const auto outputs = multiply(gf::active_kernel(), entries, inputs, 0);
        for (size_t r = 0; r < outputs.size(); r++) {
            uint8_t sum = 0;
            for (size_t c = 0; c < inputs.size(); c++)
                sum ^= product_by_shifts(entries[r * inputs.size() + c], inputs[c][0]);
            CHECK(outputs[r][margin] == sum);
        }
    }
}

TEST_CASE("a kernel that the CPU lacks is refused")
{
#ifdef __aarch64__
    CHECK(std::string(gf::supported_kernels().front().name) == "neon");
    CHECK_THROWS_AS(gf::find_kernel("avx2"), std::invalid_argument);
#else
    CHECK_THROWS_AS(gf::find_kernel("neon"), std::invalid_argument);
#endif
}

} // namespace
} // namespace gr::streamcode::testing
