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
        terms.push_back({ regions[i].empty() ? output.data() : regions[i].data(),
                          k.table(factors[i]),
                          regions[i].size() });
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

TEST_CASE("every kernel substitutes by the definition, in rows of every width")
{
    random_source random(9);
    for (size_t width = 64; width <= gf::tableau::most_bytes; width += 64) {
        for (size_t column = 0; column < width; column += 21) {
            const size_t count = column % 5;
            const bytes pivot = random_bytes(random, width);
            bytes rows = random_bytes(random, (count + 1) * width); // the last one stays
            rows[column] *= column % 2;
            bytes expected = rows;
            for (size_t i = 0; i < count * width; i++)
                expected[i] ^=
                    product_by_shifts(rows[i - i % width + column], pivot[i % width]);
            for (const gf::kernel& k : gf::supported_kernels()) {
                INFO(std::string(k.name), ": column ", column, " of ", width);
                bytes changed = rows;
                k.substitute(
                    { changed.data(), count, width, k.table(0) }, column, pivot.data());
                REQUIRE(changed == expected);
            }
        }
    }
}

TEST_CASE("every kernel multiplies by a wide or a square recipe as the portable one does")
{
    random_source random(10);
    for (size_t length = 0; length <= 130; length++) {
        for (const int columns : { 8, 255 }) {
            const bytes entries = random_bytes(random, 9 * columns),
                        input = random_bytes(random, length + columns);
            std::vector<gf::matrix::row> rows;
            for (uint16_t r = 0; r < 9; r++)
                rows.push_back({ &entries[r * columns], r });
            std::vector<uint16_t> backwards;
            std::vector<const uint8_t*> in;
            for (int c = 0; c < columns; c++) {
                backwards.push_back(columns - 1 - c);
                in.push_back(input.data() + c + 1);
            }
            const auto products = [&](const gf::kernel& k) {
                bytes output(rows.size() * (length + margin), 0xA5);
                std::vector<uint8_t*> out;
                for (size_t r = 0; r < rows.size(); r++)
                    out.push_back(&output[r * (length + margin)]);
                gf::arena memory(gf::matrix::footprint(k, rows.size(), columns));
                gf::matrix(k, rows, backwards, memory)
                    .multiply(in.data(), out.data(), length);
                return output;
            };
            const bytes expected = products(gf::find_kernel("portable"));
            for (const gf::kernel& k : gf::supported_kernels()) {
                INFO(
                    std::string(k.name), ": ", columns, " columns of ", length, " bytes");
                REQUIRE(products(k) == expected);
            }
        }
    }
}

void check_shifts(random_source& random, const code& c, size_t length)
{
    const size_t pieces = c.k() * c.lanes(), offset = random.next() % 32 * 2 + 1;
    const size_t size = pieces * length - (length % 3 == 0 ? random.next() % pieces : 0);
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

TEST_CASE("every kernel shifts delay lines as the portable one does, at every length")
{
    random_source random(3);
    const code square = code::load(GOLDEN_DIR "/a.json"); // one full tile of 8 x 8
    for (size_t length = 1; length <= 300; length++) {
        const int b = 1 + length % 10, tau = b + random.next() % 3,
                  lanes = 1 + length / 7 % 2;
        check_shifts(
            random, random_code(random, 1 + random.next() % b, b, tau, lanes), length);
        check_shifts(random, square, length);
    }
}

TEST_CASE("every kernel has the right code for each shape of small tile")
{
    random_source random(12);
    for (int columns = 1; columns <= 9; columns++) {
        for (int rows = 1; rows <= 9; rows++) {
            for (size_t length : { 1, 16, 21, 32, 33 }) {
                std::vector<bytes> inputs(columns);
                for (bytes& input : inputs)
                    input = random_bytes(random, length);
                const bytes entries = random_bytes(random, rows * columns);
                const auto expected =
                    multiply(gf::find_kernel("portable"), entries, inputs, 0);
                for (const gf::kernel& k : gf::supported_kernels())
                    REQUIRE(multiply(k, entries, inputs, 0) == expected);
                check_shifts(random,
                             random_code(random, rows, rows, columns + rows - 1, 1),
                             length);
            }
        }
    }
}

TEST_CASE("a block with a prefix and padding gives the parity of its bytes in one run")
{
    random_source random(13);
    for (const gf::kernel& k : gf::supported_kernels()) {
        for (size_t width : { 2, 7, 21, 64, 151, 300 }) {
            const code c = random_code(random, 2, 4, 4 + random.next() % 6, 1);
            const size_t whole = c.k() * width, parity = c.b() * width;
            diagonal_encoder cut(c, k), joined(c, k);
            for (int slot = 0; slot < 60; slot++) {
                bytes block = random_bytes(random, 2 + random.next() % (whole - 1));
                const size_t prefix = slot % 3;
                const bytes payload(block.begin() + prefix, block.end());
                bytes frame(payload.size() + parity), expected(whole + parity);
                cut.encode(
                    { block.data(), prefix, payload.data(), payload.size(), width },
                    width,
                    frame.data());
                block.resize(whole);
                joined.encode(
                    { nullptr, 0, block.data(), whole, width }, width, expected.data());
                expected.erase(expected.begin(), expected.begin() + whole);
                expected.insert(expected.begin(), payload.begin(), payload.end());
                REQUIRE(frame == expected);
            }
        }
    }
}

TEST_CASE("every kernel solves for a burst in a diagonal of the greatest width")
{
    random_source random(11);
    const code c = random_code(random, 1, 30, max_tau, 2);
    const int pieces = 2 * c.k(), first = 100, burst = 20;
    bytes sent = random_bytes(random, pieces);
    for (int r = 0; r < 2 * c.b(); r++) {
        uint8_t parity = 0;
        for (int i = 0; i < pieces; i++)
            parity ^= product_by_shifts(c.wire_matrix()[r * pieces + i], sent[i]);
        sent.push_back(parity);
    }
    diagonal_mask known;
    for (int symbol = 0; symbol < c.n(); symbol++)
        if (symbol < first || symbol >= first + burst)
            known.set(symbol);

    for (const gf::kernel& k : gf::supported_kernels()) {
        INFO(std::string(k.name));
        bytes received = sent;
        for (int piece = 2 * first; piece < 2 * (first + burst); piece++)
            received.at(piece) = 0xA5;
        std::vector<uint8_t*> diagonal;
        for (uint8_t& piece : received)
            diagonal.push_back(&piece);
        recipe_cache(c, k).find(known).matrix.multiply(
            diagonal.data(), diagonal.data(), 1);
        CHECK(received == sent);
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
