// Format 2 stays as it is. Which sums a sender chooses is no part of it.

#include "link_support.h"

#include <doctest/doctest.h>
#include <nlohmann/json.hpp>

#include <fstream>

namespace gr::streamcode::testing {
namespace {

using namespace link;
using nlohmann::json;

//! Those with a key are left out in a build with no libsodium.
std::vector<std::pair<envelope, json>> golden_streams()
{
    std::vector<std::pair<envelope, json>> streams;
    for (const json& stream :
         json::parse(std::ifstream(GOLDEN_DIR "/link_frames.json"))) {
        envelope e{ stream["link_id"], {} };
        if (stream["key"].is_string())
            std::copy_n(from_hex(stream["key"]).begin(), 32, e.key.emplace().begin());
        if (!e.key || key_if_possible())
            streams.emplace_back(e, stream);
    }
    REQUIRE(streams.size() >= 2);
    return streams;
}

//! Reads a body into its fields, and writes those.
bytes rewritten(const opened_frame& f)
{
    switch (f.kind) {
    case frame_kind::repair: {
        repair_body repair{};
        return repair.read(f.body) ? body_of(repair, repair.sums) : bytes{};
    }
    case frame_kind::part:
    case frame_kind::last_part: {
        part_body part{};
        return part.read(f.body) ? body_of(part, part.piece) : bytes{};
    }
    default:
        data_body data{};
        return data.read(f.body, f.ends()) ? body_of(data, data.payload) : bytes{};
    }
}

//! Checks that \p write gives this frame's body, and the envelope all the rest.
template <class Write>
void check_written(const envelope& e, const bytes& frame, Write write)
{
    opened_frame f;
    bytes plain;
    REQUIRE(e.open(span_of(frame), f, plain) == verdict::sound);
    nonce n{};
    if (e.key)
        std::copy_n(
            frame.end() - tag_bytes - f.body.size - n.size(), n.size(), n.begin());
    CHECK(wrapped(e, f.kind, write(f), f.young, n) == frame);
}

TEST_CASE("the golden link frames are read and written")
{
    for (const auto& [e, stream] : golden_streams()) {
        auditor out;
        for (const json& packet : stream["packets"])
            out.undelivered[{ stream["session"], packet["number"] }] =
                from_hex(packet["payload"]);
        receiver r({ true, e.link_id, e.key });
        for (const json& each : stream["frames"]) {
            const bytes frame = from_hex(each["bytes"]);
            r.receive(frame.data(), frame.size(), 0, out);
            check_written(e, frame, rewritten);
        }
        r.flush(out);
        CHECK(out.undelivered.empty());
        CHECK(out.faults + out.out_of_order == 0);
        CHECK(out.lost == stream["lost"].get<uint64_t>());
    }
}

TEST_CASE("the golden reports are read and written")
{
    for (const auto& [e, stream] : golden_streams()) {
        const json& r = stream["report"];
        report_body expected{ stream["session"], r["head"], r["echo"], r["held"],
                              r["missed"],       r["lost"], {} };
        for (const json& each : r["wanted"])
            expected.wanted.push_back({ each[0], each[1] });
        check_written(e, from_hex(r["bytes"]), [&](const opened_frame& f) {
            report_body read{};
            CHECK((read.read(f.body) && body_of(read) == body_of(expected)));
            return body_of(expected);
        });
    }
}

} // namespace
} // namespace gr::streamcode::testing
