#pragma once

// The tags of one record, with offsets from its first byte.

#include "blocks/symbols.h"
#include "framing/slot_marks.h"

#include <algorithm>
#include <climits>

namespace gr::streamcode {

inline void add_tag(std::vector<tag_t>& tags,
                    const pmt::pmt_t& key,
                    const pmt::pmt_t& value = pmt::PMT_T,
                    uint64_t offset = 0)
{
    tag_t& tag = tags.emplace_back();
    tag.offset = offset, tag.key = key, tag.value = value;
}

//! Whether a tag has this key, and not the value false.
inline bool has_tag(const std::vector<tag_t>& tags, const pmt::pmt_t& key)
{
    return std::any_of(tags.begin(), tags.end(), [&](const tag_t& tag) {
        return tag.key == key && !pmt::is_false(tag.value);
    });
}

//! Removes the tags with this key, and returns the value of one. Null if there is none.
inline pmt::pmt_t take_tag(std::vector<tag_t>& tags, const pmt::pmt_t& key)
{
    pmt::pmt_t value;
    const auto has_key = [&](const tag_t& tag) {
        return tag.key == key && (value = tag.value);
    };
    tags.erase(std::remove_if(tags.begin(), tags.end(), has_key), tags.end());
    return value;
}

inline void add_marks(std::vector<tag_t>& tags, const framing::slot_marks& marks)
{
    if (marks.begins)
        add_tag(tags, symbols().encoder_restart);
    if (marks.resync)
        add_tag(tags, symbols().resync, pmt::from_long(*marks.resync));
    if (marks.paused > 0)
        add_tag(tags, symbols().pause, pmt::from_long(marks.paused));
    if (marks.closing > 0)
        add_tag(tags, symbols().closing, pmt::from_long(marks.closing));
}

inline framing::slot_marks take_marks(std::vector<tag_t>& tags, int tau)
{
    const auto count = [](const pmt::pmt_t& value, long most, long otherwise) {
        const long given = value && pmt::is_integer(value) ? pmt::to_long(value) : -1;
        return 0 <= given && given <= most ? given : otherwise;
    };
    framing::slot_marks marks;
    if (tags.empty())
        return marks;
    marks.begins = bool(take_tag(tags, symbols().encoder_restart));
    if (const pmt::pmt_t age = take_tag(tags, symbols().resync))
        marks.resync = count(age, marks.unknown_age, marks.unknown_age);
    marks.paused = count(take_tag(tags, symbols().pause), LONG_MAX, 0);
    marks.closing = count(take_tag(tags, symbols().closing), tau, 0);
    return marks;
}

} // namespace gr::streamcode
