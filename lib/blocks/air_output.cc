#include "blocks/air_output.h"

#include "blocks/tags.h"
#include "common/require.h"
#include "framing/stream_format.h"

#include <random>

namespace gr::streamcode {

air_output::air_output(output_block& block,
                       size_t air_bytes,
                       std::optional<uint32_t> session,
                       size_t preamble_bytes,
                       size_t tail_bytes)
    : d_block(block),
      d_air_bytes(air_bytes),
      d_preamble_bytes(preamble_bytes),
      d_tail_bytes(tail_bytes),
      d_session(session.value_or(std::random_device()()) % framing::place::sessions),
      d_place{ true, d_session * framing::place::young_slots }
{
    require("preamble_bytes", preamble_bytes, 0, 30'000);
    require("tail_bytes", tail_bytes, 0, 30'000);
}

void air_output::begin_session(bool is_first)
{
    using framing::place;
    d_session = (d_session + place::sessions / 2 + 1) % place::sessions;
    d_place = { is_first, d_session * place::young_slots };
}

void air_output::prepare(std::vector<tag_t>& tags, bool is_last)
{
    take_tag(tags, symbols().tx_sob);
    take_tag(tags, symbols().tx_eob);
    if (!std::exchange(d_is_on_air, true)) {
        add_tag(tags, symbols().tx_sob);
        // A sink reads such tags as tx_time at the start of a burst.
        const auto later = std::stable_partition(
            tags.begin(), tags.end(), [](const tag_t& tag) { return tag.offset == 0; });
        fill(d_preamble_bytes, { tags.begin(), later });
        tags.erase(tags.begin(), later);
    }
    if (is_last && d_tail_bytes == 0)
        add_tag(tags, symbols().tx_eob, pmt::PMT_T, d_air_bytes - 1);
}

void air_output::end()
{
    if (!std::exchange(d_is_on_air, false) || d_tail_bytes == 0)
        return;
    std::vector<tag_t> tags;
    add_tag(tags, symbols().tx_eob, pmt::PMT_T, d_tail_bytes - 1);
    fill(d_tail_bytes, tags);
}

void air_output::fill(size_t bytes, const std::vector<tag_t>& tags)
{
    std::fill_n(d_block.room(bytes), bytes, framing::filler_byte);
    d_block.commit(bytes, tags);
}

} // namespace gr::streamcode
