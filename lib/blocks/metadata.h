#pragma once

#include <pmt/pmt.h>

#include <algorithm>
#include <initializer_list>
#include <optional>

namespace gr::streamcode {

//! Null if the key is not there.
inline pmt::pmt_t value_of(const pmt::pmt_t& metadata, const pmt::pmt_t& key)
{
    for (pmt::pmt_t rest = metadata; pmt::is_pair(rest); rest = pmt::cdr(rest))
        if (pmt::is_pair(pmt::car(rest)) && pmt::caar(rest) == key)
            return pmt::cdar(rest);
    return nullptr;
}

inline std::optional<double> as_number(const pmt::pmt_t& value)
{
    if (pmt::is_uint64(value))
        return pmt::to_uint64(value);
    if (pmt::is_real(value) || pmt::is_integer(value))
        return pmt::to_double(value);
    return std::nullopt;
}

//! Calls add_tag(key, value) for a PDU's length in a stream, and for each of its entries.
template <class AddTag>
void add_pdu_tags(const pmt::pmt_t& metadata,
                  const pmt::pmt_t& length_key,
                  size_t length,
                  AddTag add_tag)
{
    add_tag(length_key, pmt::from_long(length));
    for (pmt::pmt_t rest = metadata; pmt::is_pair(rest); rest = pmt::cdr(rest))
        if (pmt::caar(rest) != length_key)
            add_tag(pmt::caar(rest), pmt::cdar(rest));
}

//! Shares what follows the last of the keys, so it copies nothing if none is there.
inline pmt::pmt_t without_keys(const pmt::pmt_t& metadata,
                               std::initializer_list<pmt::pmt_t> keys)
{
    const auto is_unwanted = [&](const pmt::pmt_t& rest) {
        return std::find(keys.begin(), keys.end(), pmt::caar(rest)) != keys.end();
    };
    pmt::pmt_t kept = metadata, unseen = metadata;
    for (pmt::pmt_t rest = metadata; pmt::is_pair(rest); rest = pmt::cdr(rest))
        if (is_unwanted(rest))
            kept = unseen = pmt::cdr(rest);
    for (pmt::pmt_t rest = metadata; rest != unseen; rest = pmt::cdr(rest))
        if (!is_unwanted(rest))
            kept = pmt::dcons(pmt::car(rest), kept);
    return kept;
}

//! For a frame that goes out later than the packet whose metadata it takes. What that
//! packet told the radio to do has been done.
inline pmt::pmt_t without_send_time(const pmt::pmt_t& metadata)
{
    static const pmt::pmt_t time = pmt::intern("tx_time"),
                            command = pmt::intern("tx_command"),
                            frequency = pmt::intern("tx_freq");
    return without_keys(metadata, { time, command, frequency });
}

} // namespace gr::streamcode
