#pragma once

#include "framing/pdu_format.h"
#include "framing/word_search.h"
#include <gnuradio/streamcode/framing_stats.h>

#include <map>

namespace gr::streamcode::framing {

/*!
 * Finds PDUs in hard or soft bits of either polarity, with the inner code or without.
 *
 * It looks for headers inside frames too, and gives each frame when its last bit has
 * come. So a header that is false, or names too long a frame, hides no other.
 */
class header_search
{
public:
    //! The bytes hold until it returns.
    using frame_sink = std::function<void(const uint8_t*, size_t bytes)>;

    header_search(bool whiten, viterbi decode)
        : d_format({ whiten }), d_decoder(std::move(decode))
    {
    }

    //! Bit is uint8_t for hard bits or float for soft ones, and the same in every call.
    template <class Bit>
    void push(const Bit* bits, size_t count, const frame_sink& out);

    //! Bits are missing, so the frames that have begun will not be whole.
    void restart() { d_awaited.clear(); }

    //! The bits so far. In a call of the sink, they end with its frame.
    uint64_t position() const { return d_position; }

    //! Where it last found an access code, or a sender's idle air. 0 if it never has.
    uint64_t heard_at() const { return d_heard_at; }

    const pdu_deframer_stats& stats() const { return d_stats; }

private:
    static constexpr size_t longest_bits = 8 * coded_bytes(pdu_format::max_frame_bytes),
                            step_bits = 4096;

    //! A part of a frame, whose last bit has yet to come.
    struct field {
        enum { length, coded_length, pdu, coded_pdu } kind;
        size_t bytes;
        bool is_inverted;
        bool is_clear; //!< its access code had so few wrong bits that it is not noise

        bool is_coded() const { return kind == coded_length || kind == coded_pdu; }
        size_t bits() const { return 8 * (is_coded() ? coded_bytes(bytes) : bytes); }
    };

    //! The field begins at d_position.
    void await(const field& f) { d_awaited.emplace(d_position + f.bits(), f); }
    void read(const field& f);
    void take(field f, const frame_sink& out);

    const pdu_format d_format;
    inner_decoder d_decoder;

    // Noise matches once in 40,000 bits, and 1 in 10^6 of those has a sound coded length.
    word_search d_access_codes{ pdu_format::access_code, 15 };
    word_search d_idle_words{ d_format.idle_word(), 6 };
    recent_bits<uint8_t> d_hard{ longest_bits };
    recent_bits<float> d_soft{ longest_bits }; //!< empty if the bits come hard
    std::multimap<uint64_t, field> d_awaited;  //!< by their ends
    uint64_t d_position = 0, d_heard_at = 0;
    uint64_t d_coded_begin = 0; //!< of the PDU behind the latest coded length
    std::vector<uint8_t> d_bytes = std::vector<uint8_t>(pdu_format::max_frame_bytes);
    pdu_deframer_stats d_stats;
};

} // namespace gr::streamcode::framing
