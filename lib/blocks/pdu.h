#pragma once

#include <pmt/pmt.h>

#include <climits>
#include <initializer_list>
#include <optional>

namespace gr::streamcode {

//! A pair of a metadata dictionary and a vector of bytes.
struct pdu {
    pmt::pmt_t message, metadata;
    const uint8_t* data = nullptr; //!< into the message
    size_t bytes = 0;
};

//! pmt::is_dict looks at the first link only, and later calls throw on a bad one.
inline bool is_list_of_pairs(pmt::pmt_t list)
{
    while (pmt::is_pair(list) && pmt::is_pair(pmt::car(list)))
        list = pmt::cdr(list);
    return pmt::is_null(list);
}

//! Empty if the message is anything else.
inline std::optional<pdu> read_pdu(const pmt::pmt_t& message)
{
    if (!pmt::is_pair(message))
        return std::nullopt;
    pdu read{ message, pmt::car(message) };
    const pmt::pmt_t vector = pmt::cdr(message);
    if (!pmt::is_u8vector(vector) || !is_list_of_pairs(read.metadata))
        return std::nullopt;
    read.data = pmt::u8vector_elements(vector, read.bytes);
    return read;
}

//! A plain integer where a long holds it, since pmt::to_long refuses a uint64.
inline pmt::pmt_t from_count(uint64_t count)
{
    return count <= LONG_MAX ? pmt::from_long(count) : pmt::from_uint64(count);
}

using counter_list = std::initializer_list<std::pair<const char*, uint64_t>>;

//! For occasional messages only: it interns its keys.
inline pmt::pmt_t make_counter_dict(counter_list counters)
{
    pmt::pmt_t dict = pmt::make_dict();
    for (auto counter = std::rbegin(counters); counter != std::rend(counters); ++counter)
        dict = pmt::acons(pmt::intern(counter->first), from_count(counter->second), dict);
    return dict;
}

} // namespace gr::streamcode
