// The code files and frames that releases wrote, read here with no Python.

#include "support.h"

#include <doctest/doctest.h>
#include <nlohmann/json.hpp>

#include <fstream>

namespace gr::streamcode::testing {
namespace {

const std::string golden = GOLDEN_DIR "/";

TEST_CASE("the golden frames are written and read")
{
    std::ifstream file(golden + "frames.json");
    const nlohmann::json streams = nlohmann::json::parse(file);
    REQUIRE(!streams.empty());
    for (const auto& stream : streams) {
        const code c = code::load(golden + stream["code"].get<std::string>());
        encoder e(c,
                  { stream["checksum"],
                    0,
                    stream["session"].get<uint32_t>(),
                    stream["first_slot"] });
        decoder d(c);
        recorder out;
        const auto &payloads = stream["payloads"], &frames = stream["frames"];
        for (size_t i = 0; i < frames.size(); i++) {
            const bytes frame = from_hex(frames[i]);
            REQUIRE((i < payloads.size() ? encode(e, from_hex(payloads[i]))
                                         : encode_filler(e)) == frame);
            if (i + 1 != payloads.size())
                d.decode(frame.data(), frame.size(), out);
        }
        CHECK(out.packets.back().recovered);
        CHECK(out.packets.back().payload == from_hex(payloads.back()));
    }
}

TEST_CASE("what is no code is refused")
{
    CHECK_THROWS_AS(code::load(golden + "frames.json"), std::invalid_argument);
    CHECK_THROWS_AS(code::load(golden + "missing.json"), std::invalid_argument);
    CHECK_THROWS_AS(code::load(golden), std::invalid_argument);
    CHECK_THROWS_AS(code(2, 1, 3, 256, 0x11D, { 1, 1 }), std::invalid_argument);
    CHECK_THROWS_AS(code(1, 1, 1, 256, 0x11D, { 256 }), std::invalid_argument);
    CHECK_THROWS_AS(code(1, 1, 1, 256, 0x101, { 1 }), std::invalid_argument);
    CHECK_THROWS_AS(code(1, 1, 1, 8, 0xB, { 1 }), std::invalid_argument);
}

} // namespace
} // namespace gr::streamcode::testing
